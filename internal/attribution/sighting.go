package attribution

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// What is stored of each kind of sighting:
//
//	click     summary: 'c' ('o' for a second report, 't' for a trial's), host (2 bytes), checksum of the destination (4), device
//	          data:    nonce (4), environmentMark (2), the link's stamp (4), code, "?", the visitor's parameters, any ignored names
//	          in format 1: nonce (4), environment, a space, code, "?", the visitor's parameters
//	stranger  summary: 's', host (2), and in one byte the probability that it had no click here
//	marker    data:    nonce (4)
//
// The nonce tells the store's repeat of one write from a second beacon.
const (
	clickKind    = 'c'
	secondKind   = 'o'
	trialKind    = 't'
	strangerKind = 's'

	nonceLength    = 4
	clickHead      = 1 + 2 + 4
	strangerLength = 1 + 2 + 1
)

// newNonce returns random data for a sighting, by which its writer can tell whether it was the first. A
// marker, which exists only so that a repeat is not counted, holds nothing else.
func newNonce() []byte {
	return binary.BigEndian.AppendUint32(make([]byte, 0, 48), rand.Uint32()) //nolint:gosec // It only has to differ.
}

// environmentMark is stored in place of a long browser name, which would push most clicks into Redis's next
// allocation size. Its first byte is not ASCII, so it cannot be mistaken for a name.
func environmentMark(name string) uint16 { return uint16(crc32.ChecksumIEEE([]byte(name))) | 1<<15 }

var environmentOfMark = func() map[uint16]string {
	names := make(map[uint16]string)
	for _, environment := range fingerprint.Environments() {
		names[environmentMark(string(environment))] = string(environment)
	}
	return names
}()

func encodeClick(click link.Click, host fingerprint.Host, device fingerprint.Device, second bool) (summary, data []byte) {
	data = binary.BigEndian.AppendUint16(newNonce(), environmentMark(click.Environment))
	destinationAt := len(data)
	data = append(binary.BigEndian.AppendUint32(data, click.Stamp), click.Code...)
	data = append(append(data, '?'), link.EncodeParams(click.Params)...)
	summary = binary.BigEndian.AppendUint16(append(make([]byte, 0, store.MaxSummary), clickKind), uint16(host))
	if second {
		summary[0] = secondKind
	}
	summary = binary.BigEndian.AppendUint32(summary, crc32.ChecksumIEEE(data[destinationAt:]))
	// Ignored parameters do not change the destination, so they come after its checksum.
	return device.Append(summary), click.AppendIgnored(data)
}

func encodeStranger(host fingerprint.Host, unexplained float64) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{strangerKind}, uint16(host)), byte(math.Round(unexplained*math.MaxUint8)))
}

// neighbourhood is a network's sightings, decoded.
type neighbourhood struct {
	fingerprint.Network
	// ids has the id of the click at each index, and data the data of those that have been looked up.
	ids  []uuid.UUID
	data map[int][]byte
	// hasTrial is set if a trial's click was passed over.
	hasTrial bool
}

// decodeNeighbours passes over what it cannot read, such as a kind that a later release added.
func decodeNeighbours(found []store.Neighbour, withTrials bool) (n neighbourhood) {
	n.Clicks, n.ids, n.data = make([]fingerprint.Click, 0, len(found)), make([]uuid.UUID, 0, len(found)), make(map[int][]byte)
	for i := range found {
		var head [clickHead]byte
		seen := &found[i]
		length := copy(head[:], seen.Summary)
		host := fingerprint.Host(binary.BigEndian.Uint16(head[1:]))
		if head[0] == trialKind && withTrials {
			head[0] = clickKind
		}
		if head[0] == trialKind {
			n.hasTrial = true
		} else if head[0] == strangerKind && length == strangerLength {
			n.Strangers = append(n.Strangers, fingerprint.Stranger{At: seen.At, Host: host, Unexplained: float64(head[3]) / math.MaxUint8})
		} else if device, err := fingerprint.DecodeDevice(seen.Summary[length:]); (head[0] == clickKind || head[0] == secondKind) && err == nil {
			n.Clicks = append(n.Clicks, fingerprint.Click{
				At: seen.At, Host: host, Device: device, Destination: binary.BigEndian.Uint32(head[3:]), SecondReport: head[0] == secondKind,
			})
			n.ids = append(n.ids, seen.ID)
		}
	}
	return n
}

// click rebuilds what a click's token said. Its code is empty unless its data has been found.
func (n *neighbourhood) click(app *link.App, i int) link.Click {
	click := link.Click{ID: n.ids[i], App: app.ID, At: n.Click(i).At, OS: string(n.Click(i).Device.OS)}
	data := n.data[i]
	var destination string
	data = data[min(len(data), nonceLength):]
	if len(data) > 2+4 && data[0] >= utf8.RuneSelf {
		click.Environment, click.Stamp, destination = environmentOfMark[binary.BigEndian.Uint16(data)], binary.BigEndian.Uint32(data[2:]), string(data[2+4:])
	} else {
		click.Environment, destination, _ = strings.Cut(string(data), " ")
	}
	code, query, _ := strings.Cut(destination, "?")
	click.Code = code
	click.SetParams(link.DecodeParams(query))
	return click
}
