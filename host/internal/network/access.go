package network

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
)

// Access says where a NATS server is and how to get in. All but URL are optional.
type Access struct {
	URL         string // one or several, separated by commas; each may hold user:password@ or token@
	Credentials string // a .creds file
	NKey        string // a file with a user's seed
	CA          string // a PEM file of the authorities to trust in place of the system's
	Certificate string // the client's, in a PEM file
	Key         string // the PEM file of Certificate's private key
	AllowOpen   bool   // accept a server that anyone on the network can use
}

// parseURLs gives each URL a scheme and a port. Its errors quote nothing, since any part of a malformed URL may be a secret.
func parseURLs(list string) (urls []*url.URL, err error) {
	malformed := errors.New("the NATS URL is not of the form nats://[user:password@]host[:port] or tls://...; " +
		"punctuation in a password or token must be percent-encoded")
	for text := range strings.SplitSeq(list, ",") {
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		if !strings.Contains(text, "://") {
			if len(urls) > 0 && urls[len(urls)-1].User == nil && strings.Contains(text, "@") {
				return nil, malformed // probably the rest of a secret with a comma in it
			}
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" ||
			u.Path != "" && u.Path != "/" || u.RawQuery != "" || u.Fragment != "" {
			return nil, malformed
		}
		u.Host = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "4222"))
		urls = append(urls, u)
	}
	if len(urls) == 0 {
		return nil, errors.New("the NATS URL is empty")
	}
	return urls, nil
}

// Reveals reports whether text is a password or token of a.URL, or holds one as a URL would.
func (a Access) Reveals(text string) bool {
	urls, _ := parseURLs(a.URL)
	return slices.ContainsFunc(urls, func(u *url.URL) bool {
		secret, isPassword := u.User.Password()
		if !isPassword {
			secret = u.User.Username()
		}
		unescaped, _ := url.PathUnescape(text)
		return secret != "" && (text == secret || strings.Contains(text, secret+"@") || strings.Contains(unescaped, secret+"@"))
	})
}

// configure checks the files and sets the options that use them. It returns the authorities, or nil for the system's.
// The client's own files are read again at each reconnect, so they can be renewed.
func (a Access) configure(o *nats.Options) (roots *x509.CertPool, err error) {
	switch {
	case a.Credentials != "" && a.NKey != "":
		return nil, errors.New("give either a credentials file or an nkey seed, not both")
	case (a.Certificate == "") != (a.Key == ""):
		return nil, errors.New("a client certificate and its key must be given together")
	case a.Credentials != "":
		if err = checkCredentials(a.Credentials); err == nil {
			err = nats.UserCredentials(a.Credentials)(o)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot use %s as NATS credentials: %w", a.Credentials, err)
		}
	case a.NKey != "":
		option, err := nats.NkeyOptionFromSeed(a.NKey)
		if err == nil {
			err = option(o)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot use %s as an nkey seed: %w", a.NKey, err)
		}
	}
	if a.CA != "" {
		pem, err := os.ReadFile(a.CA)
		if err != nil {
			return nil, fmt.Errorf("cannot read the certificate authority: %w", err)
		}
		if roots = x509.NewCertPool(); !roots.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("the certificate authority %s holds no PEM certificate", a.CA)
		}
		o.Secure, o.TLSConfig = true, &tls.Config{RootCAs: roots}
	}
	if a.Certificate != "" {
		if err := nats.ClientCert(a.Certificate, a.Key)(o); err != nil {
			return nil, fmt.Errorf("cannot use the certificate %s with the key %s: %w", a.Certificate, a.Key, err)
		}
	}
	return roots, nil
}

// checkCredentials is needed because nats.go takes a file without a JWT for the JWT itself, and would send a bare seed to the server.
func checkCredentials(path string) error {
	contents, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	token, err := jwt.ParseDecoratedJWT(contents)
	if err == nil {
		_, err = jwt.DecodeUserClaims(token)
	}
	if err != nil {
		return errors.New("it holds no user's JWT")
	}
	if _, err := jwt.ParseDecoratedUserNKey(contents); err != nil {
		return errors.New("it holds no user's seed")
	}
	return nil
}
