package ccpp

import (
	"debug/elf"
	"fmt"
	"strings"

	"github.com/concurrent-c/backplane/internal/ccpp/translate"
)

// checkLinkedSpecs finds the disagreements that involve objects and archives, whose sources are not at hand.
func checkLinkedSpecs(program *input) error {
	image, err := elf.Open(program.object)
	if err != nil {
		return err
	}
	defer image.Close()
	section := image.Section(translate.SpecSection)
	if section == nil {
		return nil
	}
	specs, err := section.Data()
	if err != nil {
		return err
	}
	outlines := map[string]string{}
	for line := range strings.Lines(string(specs)) {
		name, outline, _ := strings.Cut(line, " ")
		if other, seen := outlines[name]; seen && other != outline {
			program.diagnostics = append(program.diagnostics, diagnostic{severity: severityError,
				message: fmt.Sprintf("process type '%s' had another spec when an object of this program was compiled: compile them all again", name)})
			return ErrFailed
		}
		outlines[name] = outline
	}
	return nil
}

// disagreements finds process types that two sources specify differently.
func disagreements(inputs []*input) []diagnostic {
	var found []diagnostic
	first := map[string]translate.Spec{}
	for _, in := range inputs {
		if in.unit == nil {
			continue
		}
		for _, spec := range in.unit.Specs() {
			if other, seen := first[spec.Name]; !seen {
				first[spec.Name] = spec
			} else if other.Outline != spec.Outline {
				found = append(found,
					diagnostic{place: spec.Place, severity: severityError, message: fmt.Sprintf("process type '%s' has another spec in this program", spec.Name)},
					diagnostic{place: other.Place, severity: severityNote, message: "the other spec is here"})
			}
		}
	}
	return found
}
