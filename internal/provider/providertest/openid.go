package providertest

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// Paths of an OpenID stand-in, for FailOnce.
const (
	DiscoveryPath = "/.well-known/openid-configuration"
	TokenPath     = "/token"
	KeysPath      = "/certs"
)

// keyring says which of rsaKeys signs, and which is published.
type keyring struct{ signing, published int }

// rsaKeys are slow to make, so every stand-in shares them.
var rsaKeys = [2]func() *rsa.PrivateKey{sync.OnceValue(newKey), sync.OnceValue(newKey)}

func newKey() *rsa.PrivateKey {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err)
	}
	return key
}

// OpenID starts an OpenID Connect provider whose issuer is its URL. It takes the client's secret in
// just one way: client_secret_basic or client_secret_post. For Google, give users an "hd" claim.
func OpenID(t testing.TB, authMethod string) *Server {
	s := start(t)
	s.mux.HandleFunc("GET "+DiscoveryPath, func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, http.StatusOK, map[string]any{
			"issuer": s.URL, "authorization_endpoint": s.URL + "/authorize", "token_endpoint": s.URL + TokenPath,
			"jwks_uri": s.URL + KeysPath, "userinfo_endpoint": s.URL + "/userinfo",
			"id_token_signing_alg_values_supported": []string{"RS256"}, "token_endpoint_auth_methods_supported": []string{authMethod},
		})
	})
	s.mux.HandleFunc("GET /authorize", s.authorize)
	s.mux.HandleFunc("POST "+TokenPath, func(w http.ResponseWriter, r *http.Request) { s.openIDToken(w, r, authMethod) })
	s.mux.HandleFunc("GET "+KeysPath, s.publishKeys)
	s.mux.HandleFunc("GET /userinfo", s.withToken(func(w http.ResponseWriter, _ *http.Request, g grant) { writeJSON(w, http.StatusOK, g.profile()) }))
	return s
}

// RotateKey signs with a new key from now on. Unless it is published, that is a forgery.
func (s *Server) RotateKey(publish bool) {
	s.set(func() {
		if s.keys.signing = 1; publish {
			s.keys.published = 1
		}
	})
}

func (s *Server) publishKeys(w http.ResponseWriter, _ *http.Request) {
	modulus := base64.RawURLEncoding.EncodeToString(rsaKeys[s.keys.published]().N.Bytes())
	writeJSON(w, http.StatusOK, map[string]any{"keys": []any{
		map[string]string{"kty": "RSA", "alg": "RS256", "use": "sig", "kid": strconv.Itoa(s.keys.published), "n": modulus, "e": "AQAB"},
	}})
}

func (s *Server) openIDToken(w http.ResponseWriter, r *http.Request, authMethod string) {
	id, secret := r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	if authMethod == "client_secret_basic" {
		id, secret, _ = r.BasicAuth()
		secret, _ = url.QueryUnescape(secret)
	}
	if id != ClientID || secret != ClientSecret {
		writeJSON(w, http.StatusUnauthorized, map[string]string{"error": "invalid_client"})
		return
	}
	g, accessToken, ok := s.redeem(r)
	if !ok || r.PostFormValue("grant_type") != "authorization_code" || r.PostFormValue("redirect_uri") != s.callback {
		writeJSON(w, http.StatusBadRequest, map[string]string{"error": "invalid_grant"})
		return
	}
	answer := map[string]any{"access_token": accessToken, "token_type": "Bearer", "expires_in": 3599}
	if g.hasScope("openid") {
		answer["id_token"] = s.idToken(g)
	}
	writeJSON(w, http.StatusOK, answer)
}

func (s *Server) idToken(g grant) string {
	claims := jwt.MapClaims{"iss": s.URL, "aud": ClientID, "nonce": g.request.Get("nonce"), "iat": time.Now().Unix(), "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(claims, g.profile())
	maps.Copy(claims, g.Claims)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = strconv.Itoa(s.keys.signing)
	signed, err := token.SignedString(rsaKeys[s.keys.signing]())
	if err != nil {
		panic(err)
	}
	return signed
}

// profile holds only what the scopes asked for.
func (g grant) profile() map[string]any {
	claims := map[string]any{"sub": strconv.FormatInt(g.ID, 10)}
	if g.hasScope("email") {
		claims["email"], claims["email_verified"] = g.Email, g.Verified
	}
	if g.hasScope("profile") {
		claims["name"] = g.Name
	}
	return claims
}
