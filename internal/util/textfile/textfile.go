// Package textfile decodes text as editors and shells save it.
package textfile

import (
	"bytes"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const (
	byteOrderMark = "\ufeff"
	padding       = "\x1a\x00" // Control-Z and zero
)

// Decode returns a file's text in UTF-8, without a byte-order mark, and without
// the Control-Z or zero bytes that some systems pad a file with. It leaves line
// ends alone. The result decoded says that it did more than drop a UTF-8 mark.
func Decode(raw []byte) (text []byte, decoded bool, err error) {
	text = raw
	if wide := wideEncoding(raw); wide != nil {
		if text, err = wide.NewDecoder().Bytes(raw); err != nil {
			return nil, false, err
		}
		decoded = true
	}
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	if body := bytes.TrimRight(text, padding+"\r\n "); bytes.ContainsAny(text[len(body):], padding) {
		text, decoded = append(body[:len(body):len(body)], '\n'), true
	}
	return text, decoded, nil
}

// IsUTF16 reports whether Decode takes a file for UTF-16.
func IsUTF16(raw []byte) bool { return wideEncoding(raw) != nil }

// wideEncoding recognizes UTF-16 by its byte-order mark, or by the zero byte of
// its first character, which in a program or a script is ASCII.
func wideEncoding(raw []byte) encoding.Encoding {
	switch {
	case len(raw) < 2:
	case raw[0] == 0xff && raw[1] == 0xfe, raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case raw[0] == 0xfe && raw[1] == 0xff, raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
