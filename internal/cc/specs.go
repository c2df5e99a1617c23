package cc

import (
	"debug/elf"
	"fmt"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// checkLinkedSpecs finds the disagreements that involve objects and archives, whose sources are not at hand,
// and those about types, which only the compiler can see.
func checkLinkedSpecs(program *input) error {
	image, err := elf.Open(program.object)
	if err != nil {
		return err
	}
	defer image.Close()
	outlines, err := sectionText(image, translate.SpecSection)
	if err != nil {
		return err
	}
	shapes, err := sectionText(image, translate.ShapeSection)
	if err != nil {
		return err
	}
	var message string
	if name, found := translate.DifferentOutlines(outlines); found {
		message = fmt.Sprintf("process type '%s' had another spec when an object of this program was compiled: compile them all again", name)
	} else if name, what, found := translate.DifferentShapes(shapes); found {
		message = fmt.Sprintf("process type '%s' had another spec when a file of this program was compiled, with another type for %s: "+
			"give them all one spec, and compile them again", name, what)
	} else {
		return nil
	}
	program.diagnostics = append(program.diagnostics, diagnostic{severity: severityError, message: message})
	return ErrFailed
}

// sectionText returns the contents of a section, and nothing if there is no such section.
func sectionText(image *elf.File, name string) (string, error) {
	section := image.Section(name)
	if section == nil {
		return "", nil
	}
	data, err := section.Data()
	return string(data), err
}

// specConflicts finds process types that two sources specify differently.
func specConflicts(inputs []*input) []diagnostic {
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
