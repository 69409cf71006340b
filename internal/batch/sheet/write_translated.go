package sheet

// Translator words a download in another language than the API's. A column is given by its heading in the API.
type Translator interface {
	Heading(column string) string
	// Cells returns nil for a column whose cells stay as they are, such as one with numbers or the user's own text.
	Cells(column string) func(cell string) string
}

// Translated writes a file whose first row is its header in a translator's words.
func Translated(to Writer, translator Translator) Writer {
	return &translatedWriter{Writer: to, translator: translator}
}

type translatedWriter struct {
	Writer
	translator Translator
	// translations has an entry for each column, once the header has been written.
	translations []func(string) string
	cells        []string
}

func (w *translatedWriter) Write(cells ...string) error {
	w.cells = append(w.cells[:0], cells...)
	if w.translations == nil {
		for i, column := range cells {
			w.cells[i] = w.translator.Heading(column)
			w.translations = append(w.translations, w.translator.Cells(column))
		}
		return w.Writer.Write(w.cells...)
	}
	for i, translate := range w.translations {
		if translate != nil && cells[i] != "" {
			w.cells[i] = translate(cells[i])
		}
	}
	return w.Writer.Write(w.cells...)
}
