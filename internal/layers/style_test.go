package layers

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"testing"
)

// hasSideEffect reports whether the statement in a header does more than declare variables or set err.
func hasSideEffect(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return statement != nil
	}
	return assignment.Tok != token.DEFINE && !slices.ContainsFunc(assignment.Lhs, func(target ast.Expr) bool {
		name, ok := target.(*ast.Ident)
		return ok && name.Name == "err"
	})
}

func TestHeadersHaveNoSideEffects(t *testing.T) {
	for _, s := range sources(t) {
		ast.Inspect(s.File, func(node ast.Node) bool {
			var header ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				header = node.Init
			case *ast.SwitchStmt:
				header = node.Init
			}
			if hasSideEffect(header) {
				t.Errorf("%s: give this statement a line of its own", files.Position(header.Pos()))
			}
			return true
		})
	}
}

// A question gives scores and their derivatives. The core turns those into variances.
func TestNoQuestionSetsAVariance(t *testing.T) {
	ofVariance := []string{"Variance", "Extra", "ModelVariance", "ThirdMoment", "DF", "SetVariance"}
	for _, s := range sources(t) {
		if !strings.HasPrefix(s.pkg, "estimate/estimand/") {
			continue
		}
		ast.Inspect(s.File, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && slices.Contains(ofVariance, name.Name) {
				t.Errorf("%s: a question must leave %s to the core", files.Position(name.Pos()), name.Name)
			}
			return true
		})
	}
}

// Only the list knows the questions, but for the few that other commands and old stage files ask by name.
func TestTheCoreKnowsNoQuestionOrDesign(t *testing.T) {
	for _, s := range sources(t) {
		inCore := strings.HasPrefix(s.pkg, "estimate") || strings.HasPrefix(s.pkg, "report")
		if !inCore || strings.HasPrefix(s.pkg, "estimate/estimand/") || strings.HasPrefix(s.pkg, "estimate/designs") {
			continue
		}
		for _, spec := range s.Imports {
			path := strings.Trim(spec.Path.Value, `"`)
			if strings.Contains(path, "/designs/") || strings.Contains(path, "/estimand/") && !strings.HasSuffix(path, "/list") {
				t.Errorf("%s imports %s", s.name, path)
			}
		}
		ast.Inspect(s.File, func(node ast.Node) bool {
			if field, ok := node.(*ast.SelectorExpr); ok && field.Sel.Name == "Reference" {
				if owner, ok := field.X.(*ast.Ident); !ok || owner.Name != "option" {
					t.Errorf("%s: ask the design, and not whether there is a reference", files.Position(field.Pos()))
				}
			}
			return true
		})
	}
}
