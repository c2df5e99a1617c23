package monitor

import (
	"errors"

	"github.com/mattn/go-shellwords"
)

func splitWords(text string) ([]string, error) {
	parser := shellwords.NewParser()
	words, err := parser.Parse(text)
	if err != nil || parser.Position >= 0 {
		return nil, errors.New("close each quote, and put any of ; & | < > ( ) in quotes")
	}
	return words, nil
}

func oneWord(text string) (string, error) {
	words, err := splitWords(text)
	if err != nil {
		return "", err
	}
	if len(words) != 1 {
		return "", errUsage
	}
	return words[0], nil
}
