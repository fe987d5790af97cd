package slurm

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// submitAll chains the arrays, and leaves in c.jobs those that were queued.
func (c *chain) submitAll(ctx context.Context, arrays []Array) error {
	c.jobs, c.done, c.polled = nil, 0, false
	var named []string
	after := ""
	for _, array := range arrays {
		for _, task := range array.Tasks {
			os.Remove(c.log(array, task))
		}
		id, err := c.submit(ctx, array, after)
		if err != nil {
			return err
		}
		c.jobs = append(c.jobs, &job{Array: array, id: id, states: map[int]string{}})
		named, after = append(named, array.Name+" as job "+id), id
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	c.Inform(fmt.Sprintf("submitted %s; stage files and logs are in %s", strings.Join(named, ", "), c.LogDir))
	return nil
}

// submit queues an array. An sbatch that times out may have queued it all the same, so
// the queue is asked before each further try.
func (c *chain) submit(ctx context.Context, array Array, after string) (id string, err error) {
	tried := false
	err = retry(ctx, func() error {
		if tried {
			entries, err := c.queue(ctx, array)
			if err != nil {
				return err
			}
			if jobs := live(entries); len(jobs) > 0 {
				id = jobs[0]
				return nil
			}
		}
		var err error
		id, err = c.sbatch(array, after)
		tried, c.unsure = true, c.unsure || err != nil
		return err
	})
	return id, err
}

// sbatch is never cut short, or a job could be queued that nobody cancels.
func (p Plan) sbatch(array Array, after string) (id string, err error) {
	out, err := call(context.Background(), p.script(array), "sbatch", p.options(array, after)...)
	if err != nil {
		return "", err
	}
	// A site's filter may print lines before the ID, and ";cluster" may follow it.
	out = strings.TrimSpace(out)
	id, _, _ = strings.Cut(out[strings.LastIndexByte(out, '\n')+1:], ";")
	if _, err := strconv.ParseUint(id, 10, 64); err != nil {
		return "", fmt.Errorf("sbatch answered %q, which is not a job ID", out)
	}
	return id, nil
}

// strays lists the live jobs whose IDs a failed sbatch never gave.
func (c *chain) strays(entries []entry) []string {
	if !c.unsure {
		return nil
	}
	return slices.DeleteFunc(live(entries), func(id string) bool {
		return slices.ContainsFunc(c.jobs, func(j *job) bool { return j.id == id })
	})
}

// cancelAll cancels every job that has not been seen to its end.
func (c *chain) cancelAll() error {
	var ids []string
	for _, j := range c.jobs[c.done:] {
		ids = append(ids, j.id)
	}
	if c.unsure {
		entries, _ := c.queue(context.Background(), c.Arrays...)
		ids = append(ids, c.strays(entries)...)
	}
	return cancel(ids)
}
