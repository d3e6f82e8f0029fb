package client_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/api"
)

func TestVerifyNamesTheHolderOfATokenOrKey(t *testing.T) {
	org := newOrganization(t)
	var account struct{ CreateServiceAccount api.User }
	check(t, org.owner.Do(t.Context(), `mutation ($id: ID!) { createServiceAccount(organizationId: $id, name: "bot") { id } }`, map[string]any{"id": org.id}, &account))
	var key struct{ CreateAPIKey struct{ Secret string } }
	bot := account.CreateServiceAccount.Id
	check(t, org.owner.Do(t.Context(), `mutation ($id: ID!) { createApiKey(serviceAccountId: $id, name: "key") { secret } }`, map[string]any{"id": bot}, &key))

	for credential, want := range map[string]string{org.owner.token: org.owner.id, key.CreateAPIKey.Secret: bot} {
		caller, err := anonymous.Verify(t.Context(), credential)
		check(t, err)
		if caller.UserID != want {
			t.Errorf("caller = %s, want %s", caller.UserID, want)
		}
	}
	_, err := anonymous.Verify(t.Context(), "rck_nonsense")
	wantCode(t, err, client.ErrUnauthenticated)
}

// issuer stands in for the server, to sign tokens that the real one never would.
type issuer struct {
	t       *testing.T
	id      string
	key     *ecdsa.PrivateKey
	down    bool
	fetches int
}

func newIssuer(t *testing.T) (*issuer, *client.Client) {
	i := &issuer{t: t}
	i.rotate("first")
	c, err := client.New("http://127.0.0.1", client.Options{HTTPClient: &http.Client{Transport: i}})
	check(t, err)
	return i, c
}

func (i *issuer) rotate(id string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(i.t, err)
	i.id, i.key = id, key
}

func (i *issuer) RoundTrip(*http.Request) (*http.Response, error) {
	i.fetches++
	w := httptest.NewRecorder()
	if i.down {
		w.WriteHeader(http.StatusBadGateway)
		return w.Result(), nil
	}
	point, err := i.key.PublicKey.Bytes()
	encode := base64.RawURLEncoding.EncodeToString
	_, _ = fmt.Fprintf(w, `{"keys":[{"kty":"EC","crv":"P-256","kid":%q,"x":%q,"y":%q}]}`, i.id, encode(point[1:33]), encode(point[33:]))
	return w.Result(), err
}

func (i *issuer) signWith(method jwt.SigningMethod, key any, changes jwt.MapClaims) string {
	claims := jwt.MapClaims{"iss": "rolecall", "aud": "rolecall", "sub": "ann", "sid": "session", "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(claims, changes)
	token := jwt.NewWithClaims(method, claims)
	token.Header["kid"] = i.id
	signed, err := token.SignedString(key)
	check(i.t, err)
	return signed
}

func (i *issuer) sign(changes jwt.MapClaims) string {
	return i.signWith(jwt.SigningMethodES256, i.key, changes)
}

func TestVerifyRefusesBadTokens(t *testing.T) {
	i, c := newIssuer(t)
	other, _ := newIssuer(t)
	_, err := c.Verify(t.Context(), i.sign(nil))
	check(t, err)

	for name, bad := range map[string]struct{ token, reason string }{
		"expired":          {i.sign(jwt.MapClaims{"exp": 1}), "TOKEN_EXPIRED"},
		"no end":           {i.sign(jwt.MapClaims{"exp": nil}), "TOKEN_INVALID"},
		"another issuer":   {i.sign(jwt.MapClaims{"iss": "other"}), "TOKEN_INVALID"},
		"another audience": {i.sign(jwt.MapClaims{"aud": "other"}), "TOKEN_INVALID"},
		"no session":       {i.sign(jwt.MapClaims{"sid": nil}), "TOKEN_INVALID"},
		"another key":      {other.sign(nil), "TOKEN_INVALID"},
		"unsigned":         {i.signWith(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil), "TOKEN_INVALID"},
		"HMAC":             {i.signWith(jwt.SigningMethodHS256, []byte("secret"), nil), "TOKEN_INVALID"},
		"empty":            {"", "TOKEN_INVALID"},
	} {
		_, err := c.Verify(t.Context(), bad.token)
		if e := wantCode(t, err, client.ErrUnauthenticated); e.Reason != bad.reason {
			t.Errorf("%s: reason = %s, want %s", name, e.Reason, bad.reason)
		}
	}
}

func TestVerifyFollowsTheServersKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		i, c := newIssuer(t)
		verify := func(token string) error { _, err := c.Verify(t.Context(), token); return err }
		old := i.sign(nil)
		i.down = true
		wantCode(t, verify(old), client.ErrUnavailable)

		i.down = false
		time.Sleep(2 * time.Second)
		check(t, verify(old))

		i.down = true
		time.Sleep(10 * time.Minute)
		check(t, verify(old)) // Known keys outlast an outage.

		i.down, i.fetches = false, 0
		i.rotate("second")
		time.Sleep(2 * time.Second)
		check(t, verify(i.sign(nil)))
		for range 20 {
			wantCode(t, verify(old), client.ErrUnauthenticated)
		}
		if i.fetches != 1 {
			t.Errorf("fetched the keys %d times, want once", i.fetches)
		}
	})
}
