package layout

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/cc"
)

// A sample is the program in testdata, linked.
type sample struct {
	memory
	file *elf.File
}

func build(t *testing.T, board cc.Board, level string) sample {
	t.Helper()
	var diagnostics bytes.Buffer
	path := filepath.Join(t.TempDir(), "program")
	options := cc.Options{Board: board, Optimize: level, Diagnostics: &diagnostics}
	if err := cc.Build(t.Context(), options, path, []string{"testdata/main.cc", "testdata/classes.cpp"}); err != nil {
		t.Fatalf("%v\n%s", err, &diagnostics)
	}
	image, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := elf.NewFile(bytes.NewReader(image))
	if err != nil {
		t.Fatal(err)
	}
	return sample{memory{image, file.Progs}, file}
}

func (s sample) decode(t *testing.T, addr uint64, into any) {
	t.Helper()
	if _, err := binary.Decode(s.from(addr), binary.LittleEndian, into); err != nil {
		t.Fatalf("at %#x: %v", addr, err)
	}
}

// A row is a struct expected of testdata/expect.h.
type row struct {
	Key                                                           uint64
	Number                                                        int64
	Text, IsBound, Size, ResultSize, Offset, Count, Stride, Least uint64
}

func blockLine(b Block) string {
	return fmt.Sprintf("%#x %d: %s, of %d bytes and a result of %d", b.Key, b.Number, b.Name, b.Size, b.ResultSize)
}

func boundLine(b Block, bound Bound) string {
	return fmt.Sprintf("%#x %d: %+v", b.Key, b.Number, bound)
}

// expected reads the tables that the compiler has computed.
func (s sample) expected(t *testing.T) (lines []string) {
	symbols, err := s.file.Symbols()
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range symbols {
		if table.Name != "in_c" && table.Name != "in_cpp" {
			continue
		}
		rows := make([]row, int(table.Size)/binary.Size(row{}))
		s.decode(t, table.Value, rows)
		for _, r := range rows {
			text, _, _ := bytes.Cut(s.from(r.Text), []byte{0})
			b := Block{Key: r.Key, Number: int(r.Number), Name: string(text), Size: r.Size, ResultSize: r.ResultSize}
			if r.IsBound == 0 {
				lines = append(lines, blockLine(b))
			} else {
				lines = append(lines, boundLine(b, Bound{r.Offset, r.Count, r.Stride, r.Least, strings.Contains(b.Name, "the result"), b.Name}))
			}
		}
	}
	return lines
}

func TestLayoutsAreTheCompilers(t *testing.T) {
	for _, board := range []cc.Board{cc.Virt, cc.Unix} {
		for _, level := range []string{"0", "2"} {
			t.Run(fmt.Sprint(board, "-O", level), func(t *testing.T) {
				t.Parallel()
				s := build(t, board, level)
				p, err := Of(s.image)
				if err != nil {
					t.Fatal(err)
				}
				s.checkBlocks(t, p)
				s.checkTargets(t, p)
			})
		}
	}
}

func (s sample) checkBlocks(t *testing.T, p *Program) {
	var got []string
	for _, b := range p.Blocks {
		got = append(got, blockLine(b))
		for _, bound := range b.Bound {
			got = append(got, boundLine(b, bound))
		}
	}
	for _, line := range s.expected(t) {
		if i := slices.Index(got, line); i < 0 {
			t.Error("missing:", line)
		} else {
			got = slices.Delete(got, i, i+1)
		}
	}
	for _, line := range got {
		t.Error("unexpected:", line)
	}
}

// checkTargets wants each target to be that of a transaction. Without optimization C keeps the unused ones too.
func (s sample) checkTargets(t *testing.T, p *Program) {
	var names []string
	for i, addr := range p.Targets {
		var target struct{ Type, Transaction, Size uint64 }
		s.decode(t, addr, &target)
		at := slices.IndexFunc(p.Blocks, func(b Block) bool {
			return b.Key == target.Type && b.Number == int(target.Transaction) && b.Size == target.Size
		})
		if at < 0 || i > 0 && addr <= p.Targets[i-1] {
			t.Fatalf("target %d of %#x is %+v", i, p.Targets, target)
		}
		names = append(names, p.Blocks[at].Name)
	}
	if !slices.Contains(names, "c_server.nothing") || !slices.Contains(names, "cpp_server.nothing") {
		t.Errorf("the targets are only those of %v", names)
	}
}

func TestBadImages(t *testing.T) {
	t.Parallel()
	s := build(t, cc.Virt, "2")
	refuses := func(image []byte, want string) {
		t.Helper()
		if _, err := Of(image); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refuses(nil, "not an ELF file")
	refuses(s.image[:len(s.image)/2], "not an ELF file")
	refuses(bytes.ReplaceAll(s.image, []byte(".debug_info\x00"), []byte(".other_info\x00")), "stripped")

	// A unit that ends within a number.
	info := s.file.Section(".debug_info")
	endless := slices.Clone(s.image)
	unit := endless[info.Offset:][:4+binary.LittleEndian.Uint32(endless[info.Offset:])]
	copy(unit[12:], bytes.Repeat([]byte{0x80}, len(unit)))
	refuses(endless, "damaged")

	// Whatever is made of random damage, the run-time must not be sent outside a block.
	random := rand.New(rand.NewPCG(1, 2))
	sections := []string{".debug_info", ".debug_info", ".debug_abbrev", ".debug_str", ".debug_line", ".debug_rnglists", ".symtab", ".rodata"}
	for round := range 120 {
		image, section := slices.Clone(s.image), s.file.Section(sections[round%len(sections)])
		for range 1 + random.IntN(20) {
			image[section.Offset+random.Uint64N(section.Size/4)] = byte(random.Uint32())
		}
		p, err := Of(image)
		if err != nil {
			continue
		}
		for _, b := range p.Blocks {
			for _, bound := range b.Bound {
				if b.Number != Procedure && bound.Least != always && bound.Offset+(bound.Count-1)*bound.Stride+word > b.Size {
					t.Errorf("round %d: %s is outside %s", round, boundLine(b, bound), blockLine(b))
				}
			}
		}
	}
}
