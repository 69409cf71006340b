package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"net/url"
	"path"
	"strings"
)

// The names under which excelize looks for a workbook's parts. A file may keep them anywhere.
const (
	mainPart     = "xl/workbook.xml"
	stylesPart   = "xl/styles.xml"
	stringsPart  = "xl/sharedstrings.xml"
	sheetsPrefix = "xl/worksheets/sheet"

	relationTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
	maxRelations  = 10_000
)

// relation is how one part of a workbook names another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// archiveParts are the files of an archive, by partName.
type archiveParts map[string]*zip.File

// partName is the same for all the ways in which programs write one name.
func partName(name string) string {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	return path.Clean("/" + strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// relationsOf returns the relations of a part, or of the archive for "/". Each Target is a partName, and each Type its last word.
func (a archiveParts) relationsOf(name string) (relations []relation, _ error) {
	folder, file := path.Split(name)
	part := a[folder+"_rels/"+file+".rels"]
	if part != nil && part.UncompressedSize64 > maxHeld {
		return nil, errExpandsTooMuch
	}
	start := func(e xml.StartElement) error {
		target := strings.ReplaceAll(attribute(e, "Target"), `\`, "/")
		if target == "" {
			return nil
		}
		if !path.IsAbs(target) {
			target = folder + target
		}
		relations = append(relations, relation{attribute(e, "Id"), path.Base(attribute(e, "Type")), partName(target)})
		if len(relations) > maxRelations {
			return errExpandsTooMuch
		}
		return nil
	}
	err := walk(part, start, func(string, []byte) error { return nil })
	return relations, err
}

// findParts follows the relations to the parts that hold cells, and leaves out pictures, caches and the like.
// It returns the workbook's relations to its sheets, under their new names.
func (w *workbook) findParts(archive archiveParts) (sheets []relation, _ error) {
	relations, err := archive.relationsOf("/")
	if err != nil {
		return nil, err
	}
	main := targetOf(relations, "officeDocument", mainPart)
	if archive[main] == nil {
		return nil, errNoWorkbook
	}
	relations, err = archive.relationsOf(main)
	if err != nil {
		return nil, err
	}
	w.parts = map[string]*zip.File{
		mainPart:    archive[main],
		stylesPart:  archive[targetOf(relations, "styles", stylesPart)],
		stringsPart: archive[targetOf(relations, "sharedStrings", stringsPart)],
	}
	w.sheets = make(map[string]*zip.File)
	names := make(map[string]string)
	for i, r := range relations {
		switch r.Type {
		case "chartsheet", "dialogsheet", "xlMacrosheet":
			w.sheets[r.ID] = nil
		case "worksheet", ".": // The latter has no type.
			if archive[r.Target] == nil {
				continue
			}
			name := cmp.Or(names[r.Target], fmt.Sprintf("%s%d.xml", sheetsPrefix, i+1))
			names[r.Target], w.parts[name], w.sheets[r.ID] = name, archive[r.Target], archive[r.Target]
			sheets = append(sheets, relation{r.ID, relationTypes + "worksheet", "/" + name})
		}
	}
	return sheets, nil
}

// targetOf returns the part of a type, or else the one at its usual place.
func targetOf(relations []relation, kind, usual string) string {
	for _, r := range relations {
		if r.Type == kind {
			return r.Target
		}
	}
	return partName(usual)
}

// neededParts checks the limits, and packs the workbook again with only the parts that are read, under their usual names.
func (w *workbook) neededParts(data []byte) (*bytes.Buffer, error) {
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	archive := make(archiveParts)
	for _, part := range reader.File {
		name := partName(part.Name)
		if archive[name] != nil && (path.Ext(name) == ".xml" || path.Ext(name) == ".rels") {
			return nil, errNoWorkbook
		}
		archive[name] = part
	}
	sheets, err := w.findParts(archive)
	if err != nil {
		return nil, err
	}
	if err := w.checkSizes(len(data)); err != nil {
		return nil, err
	}
	if err := w.checkParts(); err != nil {
		return nil, err
	}
	return w.pack(sheets)
}

// checkSizes can go by what the parts declare, since archive/zip lets no part exceed that.
func (w *workbook) checkSizes(fileSize int) error {
	var packed, unpacked, held uint64
	for name, part := range w.parts {
		if part == nil {
			continue
		}
		size := min(part.UncompressedSize64, maxUnpacked+1)
		unpacked += size
		packed += min(part.CompressedSize64, maxUnpacked)
		if name == mainPart || name == stylesPart {
			held += size
		}
	}
	switch {
	case held > maxHeld || unpacked > min(maxUnpacked, maxHeld+maxExpansion*uint64(fileSize)):
		return errExpandsTooMuch
	case packed > uint64(fileSize):
		return errNoWorkbook
	}
	return nil
}

func (w *workbook) pack(sheets []relation) (*bytes.Buffer, error) {
	packed := new(bytes.Buffer)
	packer := zip.NewWriter(packed)
	for name, part := range w.parts {
		if part == nil {
			continue
		}
		renamed := *part
		renamed.Name = name
		if err := packer.Copy(&renamed); err != nil {
			return nil, err
		}
	}
	for name, relations := range map[string][]relation{
		"_rels/.rels":                {{"main", relationTypes + "officeDocument", mainPart}},
		"xl/_rels/workbook.xml.rels": sheets,
	} {
		part, err := packer.Create(name)
		if err != nil {
			return nil, err
		}
		err = xml.NewEncoder(part).Encode(struct {
			XMLName      xml.Name `xml:"http://schemas.openxmlformats.org/package/2006/relationships Relationships"`
			Relationship []relation
		}{Relationship: relations})
		if err != nil {
			return nil, err
		}
	}
	return packed, packer.Close()
}
