package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"syscall"
	"time"
)

const (
	postTimeout = 15 * time.Second
	// maxAnswerBytes bounds an answer's headers, and how much of its body is read to keep the connection.
	maxAnswerBytes = 64 << 10
)

// poster makes the requests. It has a transport for each scheme, and no http.Client, so it follows no
// redirect and keeps no cookie.
type poster struct{ plain, secure *http.Transport }

func newPoster(g guard) *poster {
	return &poster{plain: newTransport(g, false), secure: newTransport(g, true)}
}

// newTransport sets no Proxy: the guard would see only the proxy's address.
func newTransport(g guard, https bool) *http.Transport {
	dialer := &net.Dialer{Timeout: postTimeout, Control: func(_, address string, _ syscall.RawConn) error {
		target, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		return g.check(target.Addr(), https)
	}}
	return &http.Transport{
		DialContext: dialer.DialContext, TLSHandshakeTimeout: postTimeout, MaxResponseHeaderBytes: maxAnswerBytes, DisableCompression: true,
		MaxIdleConns: 100, MaxIdleConnsPerHost: laneWidth, IdleConnTimeout: 30 * time.Second,
	}
}

// outcome is how one attempt went.
type outcome struct {
	// status is zero if there was no answer.
	status int
	// problem is empty on success. Tenants read it, so it holds no address and nothing of the answer's body.
	problem    string
	retryAfter time.Duration
	took       time.Duration
}

func (p *poster) post(ctx context.Context, url string, header http.Header, body []byte) (o outcome) {
	defer func(start time.Time) { o.took = time.Since(start) }(time.Now())
	ctx, cancel := context.WithTimeout(ctx, postTimeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return outcome{problem: "The URL is not valid. Correct it."}
	}
	req.Header = header
	transport := p.secure
	if req.URL.Scheme != "https" {
		transport = p.plain
	}
	resp, err := transport.RoundTrip(req)
	if err != nil {
		return outcome{problem: explain(err)}
	}
	defer func() { _ = resp.Body.Close() }()
	_, _ = io.CopyN(io.Discard, resp.Body, maxAnswerBytes) // The status alone decides.
	o.status = resp.StatusCode
	switch o.status / 100 {
	case 2:
	case 3:
		o.problem = fmt.Sprintf("The receiver answered %d, and redirects are not followed. Use the final URL.", o.status)
	default:
		o.problem = fmt.Sprintf("The receiver answered %d. It must answer with a 2xx status.", o.status)
		o.retryAfter = retryAfter(resp.Header.Get("Retry-After"))
	}
	return o
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return time.Until(at)
	}
	return 0
}

func explain(err error) string {
	for _, refusal := range []error{errNotPublic, errNotHTTPS} {
		if errors.Is(err, refusal) {
			return refusal.Error()
		}
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "The host's name could not be resolved. Check the URL."
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "The host's TLS certificate is not valid for it. Install one from a public authority."
	}
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
		return fmt.Sprintf("The receiver did not answer within %v. Answer first, and do the work afterwards.", postTimeout)
	}
	return "The connection failed. Check that the receiver is running at the URL."
}
