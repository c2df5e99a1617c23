// Package goimage is the format of a built Go program, and what lets a later release run it.
//
// Such an image holds its own kernel. The host can run it because the two share little, and that
// little may grow but not change: package memmap, and abi.Boot, abi.HostArea and abi.Link.
// The rest of the kernel's tables and the trace change from release to release. The host only
// reads them, so the image describes its own Layout of them, and the host converts that to its own.
//
// testdata/released.txt lists all that built images rely on, and a test holds the source to it.
package goimage

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
)

// Version is the format of a Go program's image.
const Version = 1

// A Seal says how a program was built. It follows the ELF file that the Go linker wrote, in JSON, and a footer follows it.
type Seal struct {
	// These are empty in an executable of the unix board, which reads its tables itself.
	Source string  `json:",omitempty"` // identifies the source of its kernel
	Layout *Layout `json:",omitempty"`
}

// A footer ends the file. In every version its last two fields are the same.
type footer struct {
	Size     uint32 // of the Seal
	Checksum uint32 // CRC-32 of all before the footer
	Version  uint32
	Magic    [12]byte
}

var (
	magic      = [12]byte([]byte("BACKPLANE-GO"))
	footerSize = binary.Size(footer{})
)

// ErrNoSeal is the error for a file that does not end as a Go program's image does.
var ErrNoSeal = errors.New("this Go program was not built by 'backplane cc', or it has since been stripped or cut short")

// AppendTo seals the ELF file at path.
func (s Seal) AppendTo(path string) error {
	image, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	image = append(image, text...)
	end := footer{Size: uint32(len(text)), Checksum: crc32.ChecksumIEEE(image), Version: Version, Magic: magic}
	if image, err = binary.Append(image, binary.LittleEndian, end); err != nil {
		return err
	}
	return os.WriteFile(path, image, 0o666)
}

// ReadSeal checks that an image is whole and of a known version, and returns its seal.
func ReadSeal(image []byte) (*Seal, error) {
	end, found := footerOf(image)
	if !found {
		return nil, ErrNoSeal
	}
	if end.Version == 0 || end.Version > Version {
		return nil, fmt.Errorf("the Go program has format version %d, and this backplane runs versions up to %d", end.Version, Version)
	}
	body := image[:len(image)-footerSize]
	if crc32.ChecksumIEEE(body) != end.Checksum || uint64(end.Size) > uint64(len(body)) {
		return nil, errors.New("the Go program is damaged: its checksum is wrong")
	}
	seal := new(Seal)
	if err := json.Unmarshal(body[len(body)-int(end.Size):], seal); err != nil {
		return nil, fmt.Errorf("the Go program is damaged: %w", err)
	}
	return seal, nil
}

func footerOf(image []byte) (end footer, found bool) {
	_, err := binary.Decode(image[max(len(image)-footerSize, 0):], binary.LittleEndian, &end)
	return end, err == nil && end.Magic == magic
}

// IsSealed reports whether the regular file at path ends with a footer. It checks no more than that.
func IsSealed(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	last := make([]byte, footerSize)
	if info, err := file.Stat(); err == nil {
		file.ReadAt(last, info.Size()-int64(footerSize)) // a failure leaves no magic there
	}
	_, found := footerOf(last)
	return found
}
