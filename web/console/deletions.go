package console

import "github.com/deferlink/deferlink/internal/link"

// Deletion is the view of "delete-app", "delete-batch" and "delete-expired".
type Deletion struct {
	Form
	// Name is what must be typed to confirm. If it is "", that is the number of BatchLinks.
	Name    string
	Batches []*link.Batch
	// OtherLinks is how many links of an app belong to no batch. With MoreLinks, counting stopped there.
	OtherLinks int
	MoreLinks  bool
}

// BatchLinks is how many links the batches were made with.
func (d Deletion) BatchLinks() (count int) {
	for _, b := range d.Batches {
		count += b.Created
	}
	return count
}
