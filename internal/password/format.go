package password

import (
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// A stored hash that costs more than this could tie the server up, so it matches nothing.
const (
	maxBcryptCost = 15
	maxMemoryKiB  = 256 << 10
	maxPasses     = 16
)

const argonHeader = "$argon2id$v=19$m=%d,t=%d,p=%d$"

var bcryptForm = regexp.MustCompile(`^\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}$`)

// CheckHash refuses a hash from another system that Verify could not use.
func CheckHash(field, hash string) error {
	if _, ok := parseArgon(hash); ok || isBcrypt(hash) {
		return nil
	}
	return fault.BadInput(field, "The password hash must be bcrypt ($2a$, $2b$ or $2y$, cost %d at most) or argon2id ($argon2id$v=19$, %d MiB at most).",
		maxBcryptCost, maxMemoryKiB>>10)
}

// argon is an argon2id hash. Its text is the PHC string format.
type argon struct {
	Params
	salt, key []byte
}

func (a argon) String() string {
	b64 := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(argonHeader, a.MemoryKiB, a.Passes, a.Lanes) + b64(a.salt) + "$" + b64(a.key)
}

func parseArgon(hash string) (a argon, ok bool) {
	var rest string
	if _, err := fmt.Sscanf(hash, argonHeader+"%s", &a.MemoryKiB, &a.Passes, &a.Lanes, &rest); err != nil {
		return argon{}, false
	}
	salt, key, _ := strings.Cut(rest, "$")
	// What doesn't decode fails the comparison with hash below.
	a.salt, _ = base64.RawStdEncoding.DecodeString(salt)
	a.key, _ = base64.RawStdEncoding.DecodeString(key)
	affordable := a.MemoryKiB <= maxMemoryKiB && a.Passes >= 1 && a.Passes <= maxPasses && a.Lanes >= 1
	return a, affordable && len(a.salt) >= 8 && len(a.key) >= 16 && a.String() == hash
}

// derive composes accents first, because keyboards differ in how they send them.
func (a argon) derive(plain string, size int) []byte {
	return argon2.IDKey([]byte(norm.NFC.String(plain)), a.salt, a.Passes, a.MemoryKiB, a.Lanes, uint32(size))
}

func (a argon) matches(plain string) bool {
	return subtle.ConstantTimeCompare(a.derive(plain, len(a.key)), a.key) == 1
}

func isBcrypt(hash string) bool {
	cost, err := bcrypt.Cost([]byte(hash))
	return err == nil && cost <= maxBcryptCost && bcryptForm.MatchString(hash)
}

func matchesBcrypt(hash, plain string) bool {
	return bcrypt.CompareHashAndPassword([]byte(hash), []byte(plain)) == nil
}
