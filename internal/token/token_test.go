package token

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newKey() store.SigningKey {
	return store.SigningKey{ID: uuid.New(), Private: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
}

func reason(_ Claims, err error) any {
	if err == nil {
		return nil
	}
	return fault.As(err).Extensions["reason"]
}

func TestTokenLastsFifteenMinutesCachedOrNot(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	s := must(New(Options{Keys: []store.SigningKey{newKey()}, Now: func() time.Time { return now }}))
	want := Claims{UserID: uuid.New(), SessionID: uuid.New(), ExpiresAt: now.Add(15 * time.Minute).UTC()}
	seen, unseen := must(s.Issue(want.UserID, want.SessionID)), must(s.Issue(want.UserID, want.SessionID))

	now = want.ExpiresAt.Add(-time.Second)
	if got := must(s.Verify(seen)); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	if n := testing.AllocsPerRun(200, func() { _, _ = s.Verify(seen) }); n != 0 {
		t.Errorf("a cached token costs %v allocations", n)
	}
	now = want.ExpiresAt
	for _, raw := range []string{seen, unseen} {
		if got := reason(s.Verify(raw)); got != "TOKEN_EXPIRED" {
			t.Errorf("reason = %v", got)
		}
	}
}

func TestOnlyThisServersTokensVerify(t *testing.T) {
	key := newKey()
	s := must(New(Options{Keys: []store.SigningKey{key}}))
	sign := func(method jwt.SigningMethod, secret any, claim string, value any) string {
		claims := jwt.MapClaims{"iss": "rolecall", "aud": "rolecall", "sub": uuid.NewString(), "sid": uuid.NewString(), "exp": time.Now().Add(time.Hour).Unix()}
		if claims[claim] = value; value == nil {
			delete(claims, claim)
		}
		token := jwt.NewWithClaims(method, claims)
		token.Header["kid"] = key.ID.String()
		return must(token.SignedString(secret))
	}
	es256 := jwt.SigningMethodES256
	must(s.Verify(sign(es256, key.Private, "", nil)))
	for name, raw := range map[string]string{
		"empty":            "",
		"too long":         sign(es256, key.Private, "pad", strings.Repeat("x", maxBytes)),
		"unsigned":         sign(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, "", nil),
		"HMAC":             sign(jwt.SigningMethodHS256, must(key.Private.PublicKey.Bytes()), "", nil),
		"another key":      sign(es256, newKey().Private, "", nil),
		"another issuer":   sign(es256, key.Private, "iss", "other"),
		"another audience": sign(es256, key.Private, "aud", "other"),
		"no expiry":        sign(es256, key.Private, "exp", nil),
		"no session":       sign(es256, key.Private, "sid", nil),
		"no subject":       sign(es256, key.Private, "sub", nil),
	} {
		if got := reason(s.Verify(raw)); got != "TOKEN_INVALID" {
			t.Errorf("%s: reason = %v", name, got)
		}
	}
}

func TestAnotherLibraryVerifiesWithTheJWKS(t *testing.T) {
	old, current := newKey(), newKey()
	earlier := must(must(New(Options{Keys: []store.SigningKey{old}})).Issue(uuid.New(), uuid.New()))
	s := must(New(Options{Keys: []store.SigningKey{old, current}}))
	must(s.Verify(earlier))

	var set jose.JSONWebKeySet
	if err := json.Unmarshal(s.JWKS(), &set); err != nil {
		t.Fatal(err)
	}
	signed := must(jose.ParseSignedCompact(must(s.Issue(uuid.New(), uuid.New())), []jose.SignatureAlgorithm{jose.ES256}))
	kid := signed.Signatures[0].Header.KeyID
	if kid != current.ID.String() || len(set.Keys) != 2 || !set.Key(kid)[0].IsPublic() {
		t.Fatalf("kid %s in %s", kid, s.JWKS())
	}
	must(signed.Verify(set.Key(kid)[0]))
}

func TestAPIKeyCarriesItsID(t *testing.T) {
	key := NewAPIKey()
	if id, ok := ParseAPIKey(key.Secret); !ok || id != key.ID || !strings.HasPrefix(key.Secret, key.Prefix) {
		t.Fatalf("%+v parsed as %v, %v", key, id, ok)
	}
	for _, text := range []string{"", key.Prefix, key.Secret + "0", "x" + key.Secret[1:], key.Secret[:keyLength-1] + "z"} {
		if _, ok := ParseAPIKey(text); ok {
			t.Errorf("%q parsed", text)
		}
	}
}

func BenchmarkVerify(b *testing.B) {
	s := must(New(Options{Keys: []store.SigningKey{newKey()}}))
	raw := must(s.Issue(uuid.New(), uuid.New()))
	for name, verify := range map[string]func(string) (Claims, error){"cached": s.Verify, "first sight": func(raw string) (Claims, error) { return s.parse(s.ring.Load(), raw) }} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(verify(raw))
			}
		})
	}
}
