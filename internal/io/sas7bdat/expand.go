package sas7bdat

import "errors"

var errRow = errors.New("a compressed row does not unpack to its length")

// An expansion turns src into dst. Once a step does not fit either of them, it has failed.
type expansion struct {
	dst, src []byte
	written  int
	failed   bool
}

func (e *expansion) hasMore() bool { return len(e.src) > 0 && !e.failed }

func (e *expansion) nextByte() int {
	if len(e.src) == 0 {
		e.failed = true
		return 0
	}
	b := e.src[0]
	e.src = e.src[1:]
	return int(b)
}

// room returns the next n bytes of dst, for the caller to fill.
func (e *expansion) room(n int) []byte {
	if n > len(e.dst)-e.written {
		e.failed = true
		return nil
	}
	e.written += n
	return e.dst[e.written-n : e.written]
}

func (e *expansion) copy(n int) {
	if n > len(e.src) {
		e.failed = true
		return
	}
	copy(e.room(n), e.src)
	e.src = e.src[n:]
}

func (e *expansion) repeat(n, value int) {
	run := e.room(n)
	for i := range run {
		run[i] = byte(value)
	}
}

// repeatNext makes a run of the next byte.
func (e *expansion) repeatNext(n int) { e.repeat(n, e.nextByte()) }

// recall copies n bytes from earlier in the row. They may overlap their copy.
func (e *expansion) recall(back, n int) {
	from := e.written - back
	if from < 0 {
		e.failed = true
		return
	}
	run := e.room(n)
	for i := range run {
		run[i] = e.dst[from+i]
	}
}

func (e *expansion) finish() error {
	if e.failed || e.written != len(e.dst) {
		return errRow
	}
	return nil
}

// runBytes are those that have commands of their own: EBCDIC's blank, ASCII's blank, and zero.
var runBytes = [3]int{'@', ' ', 0}

// expandRuns undoes COMPRESS=CHAR. The high half of a control byte is a command, and the low half
// a length. Under 8, all commands but one have another byte of length.
func expandRuns(dst, src []byte) error {
	e := expansion{dst: dst, src: src}
	for e.hasMore() {
		control := e.nextByte()
		switch command, length := control>>4, control&15; command {
		case 0, 1:
			e.copy(64 + control<<8 + e.nextByte())
		case 2:
			e.copy(96 + length)
		case 4:
			e.repeatNext(18 + length<<8 + e.nextByte())
		case 5, 6, 7:
			e.repeat(17+length<<8+e.nextByte(), runBytes[command-5])
		case 8, 9, 10, 11:
			e.copy(1 + 16*(command-8) + length)
		case 12:
			e.repeatNext(3 + length)
		case 13, 14, 15:
			e.repeat(2+length, runBytes[command-13])
		default:
			e.failed = true
		}
	}
	return e.finish()
}

// expandRoss undoes COMPRESS=BINARY, which is Ross Data Compression. Each 16 items follow two
// bytes, whose bits tell a command from a plain byte.
func expandRoss(dst, src []byte) error {
	e := expansion{dst: dst, src: src}
	for e.hasMore() {
		isCommand := e.nextByte() << 8
		isCommand |= e.nextByte()
		for bit := 0x8000; bit > 0 && e.hasMore(); bit >>= 1 {
			if isCommand&bit == 0 {
				e.copy(1)
			} else {
				e.rossCommand()
			}
		}
	}
	return e.finish()
}

func (e *expansion) rossCommand() {
	const shortRun, longRun, longPattern = 0, 1, 2
	control := e.nextByte()
	command, count := control>>4, control&15
	if command == shortRun {
		e.repeatNext(3 + count)
		return
	}
	count += e.nextByte() << 4
	switch command {
	case longRun:
		e.repeatNext(19 + count)
	case longPattern:
		e.recall(3+count, 16+e.nextByte())
	default: // a short pattern, whose length is the command
		e.recall(3+count, command)
	}
}
