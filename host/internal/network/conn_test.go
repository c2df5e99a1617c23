package network

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func file(t *testing.T, contents []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, contents, 0o600))
	return path
}

// selfSigned returns the files of a certificate for 127.0.0.1 that is its own authority, and serves a server or a client.
func selfSigned(t *testing.T) (certificate, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().AddDate(1, 0, 0), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	der := must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	return file(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		file(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
}

func serverTLS(certificate, key string, mutual bool) *tls.Config {
	return must(server.GenTLSConfig(&server.TLSConfigOpts{CertFile: certificate, KeyFile: key, CaFile: certificate, Verify: mutual}))
}

// operatorMode returns a server's options and the credentials of one of its users.
func operatorMode(t *testing.T) (*server.Options, string) {
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	claims := jwt.NewAccountClaims(must(account.PublicKey()))
	claims.Limits.Payload = 500 // the server announces this only after the handshake
	resolver := &server.MemAccResolver{}
	check(t, resolver.Store(claims.Subject, must(claims.Encode(operator))))
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	return &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver},
		file(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))
}

// exposed makes a server say in its INFO that it listens on every interface. It does not.
func exposed(o *server.Options) *server.Options {
	o.ClientAdvertise = "0.0.0.0:4222"
	return o
}

// onlyLoopback keeps the tests from dialling an address that a server advertises.
func onlyLoopback(ctx context.Context, network, address string) (net.Conn, error) {
	if !strings.HasPrefix(address, "127.0.0.1:") {
		return nil, errors.New("unreachable")
	}
	return new(net.Dialer).DialContext(ctx, network, address)
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
		t.Errorf("got %v, want %q and no secret", err, want)
	}
}

func TestWaysToGetIn(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t)
	otherCertificate, otherKey := selfSigned(t)
	user := must(nkeys.CreateUser())
	seed, otherSeed := file(t, must(user.Seed())), file(t, must(must(nkeys.CreateUser()).Seed()))
	operator, credentials := operatorMode(t)
	_, otherCredentials := operatorMode(t)
	const wrong, open = "the credentials are wrong or missing", "lets in clients without credentials"
	trusting, mutual := Access{CA: certificate}, Access{CA: certificate, Certificate: certificate, Key: key}
	oldTLS := serverTLS(certificate, key, true)
	oldTLS.MaxVersion = tls.VersionTLS12

	// An attempt's URL is what precedes the server's address. It succeeds if it wants no error.
	type attempts map[Access]string
	for name, c := range map[string]struct {
		options *server.Options
		attempts
	}{
		"token": {exposed(&server.Options{Authorization: "sesame"}), attempts{
			{URL: "nats://sesame@"}: "", {URL: "sesame@"}: "", {URL: "sesame2@"}: wrong, {}: wrong,
			{URL: "tls://sesame@"}: "does not offer TLS", {URL: "sesame@", CA: certificate}: "does not offer TLS",
		}},
		"password": {exposed(&server.Options{Username: "u", Password: "sesame,/"}), attempts{{URL: "u:sesame%2C%2F@"}: "", {URL: "u:sesame@"}: wrong}},
		"nkey": {exposed(&server.Options{Nkeys: []*server.NkeyUser{{Nkey: must(user.PublicKey())}}}), attempts{
			{NKey: seed}: "", {NKey: otherSeed}: wrong,
		}},
		"creds": {exposed(operator), attempts{{Credentials: credentials}: "", {Credentials: otherCredentials}: wrong}},
		"TLS": {exposed(&server.Options{Authorization: "sesame", TLSConfig: serverTLS(certificate, key, false)}), attempts{
			{URL: "sesame@", CA: certificate}: "", trusting: wrong, {URL: "sesame@", CA: otherCertificate}: "unknown authority",
			{URL: "sesame@", CA: otherCertificate, AllowOpen: true}: "unknown authority",
		}},
		"mutual TLS": {exposed(&server.Options{TLSConfig: serverTLS(certificate, key, true)}), attempts{
			mutual: "", trusting: "may require a client certificate",
			{CA: certificate, Certificate: otherCertificate, Key: otherKey}: "may have refused the client certificate",
		}},
		"mutual TLS 1.2":    {exposed(&server.Options{TLSConfig: oldTLS}), attempts{mutual: "", trusting: "may require a client certificate"}},
		"open on loopback":  {&server.Options{}, attempts{{}: ""}},
		"open":              {exposed(&server.Options{}), attempts{{}: open, {URL: "sesame@"}: open, {AllowOpen: true}: ""}},
		"open with TLS":     {exposed(&server.Options{TLSConfig: serverTLS(certificate, key, false)}), attempts{trusting: open, mutual: open}},
		"open if plaintext": {exposed(&server.Options{TLSConfig: serverTLS(certificate, key, true), AllowNonTLS: true}), attempts{mutual: open}},
		"no_auth_user": {exposed(&server.Options{Users: []*server.User{{Username: "u", Password: "sesame"}}, NoAuthUser: "u"}), attempts{
			{URL: "u:sesame@"}: open,
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := serve(t, c.options)
			for a, want := range c.attempts {
				a.URL += s.Addr().String()
				conn, err := connect(deadline(t), a, onlyLoopback)
				if want != "" {
					if expectError(t, err, want); errors.Is(err, ErrOpen) != (want == open) {
						t.Errorf("ErrOpen is wrongly wrapped or not: %v", err)
					}
					continue
				}
				check(t, err)
				m := join(t, conn, 0, 1, takeAll)
				check(t, errors.Join(m.Send(t.Context(), 0, noise[:5000]), m.Flush(deadline(t), 0)))
				conn.Close()
			}
		})
	}
}

func TestBadAccessIsExplained(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t)
	_, otherKey := selfSigned(t)
	missing, junk := filepath.Join(t.TempDir(), "missing"), file(t, []byte("sesame"))
	seed := file(t, must(must(nkeys.CreateUser()).Seed()))
	const url, malformed = "nats://u:sesame@host", "is not of the form"
	for a, want := range map[Access]string{
		{URL: " , "}:                                        "is empty",
		{URL: "nats://u:sesame%@host"}:                      malformed,
		{URL: "nats://u:sesame"}:                            malformed,
		{URL: "nats://sesame,x@host"}:                       malformed,
		{URL: "nats://sesame/x@host"}:                       malformed,
		{URL: "nats://sesame#x@host"}:                       malformed,
		{URL: "nats://sesame?x@host"}:                       malformed,
		{URL: "http://u:sesame@host"}:                       malformed,
		{URL: url}:                                          "cannot connect to NATS at host:4222: connection refused",
		{URL: url + "," + url + "2:7"}:                      "at host:4222, host2:7: connection refused",
		{URL: url, Credentials: junk}:                       "no user's JWT",
		{URL: url, Credentials: seed}:                       "no user's JWT",
		{URL: url, NKey: junk}:                              "as an nkey seed",
		{URL: url, NKey: missing}:                           "no such file",
		{URL: url, CA: junk}:                                "no PEM certificate",
		{URL: url, CA: missing}:                             "no such file",
		{URL: url, Key: key}:                                "given together",
		{URL: url, Credentials: missing}:                    "no such file",
		{URL: url, Credentials: junk, NKey: seed}:           "not both",
		{URL: url, Certificate: certificate, Key: otherKey}: "does not match",
	} {
		_, err := connect(t.Context(), a, func(context.Context, string, string) (net.Conn, error) {
			return nil, errors.New("connection refused")
		})
		expectError(t, err, want)
	}
}

func TestAServerThatIsDownDoesNotHideARefusal(t *testing.T) {
	t.Parallel()
	s := serve(t, &server.Options{Authorization: "other"})
	for range 8 { // the order of the attempts is random
		_, err := connect(deadline(t), Access{URL: "sesame@down,sesame@" + s.Addr().String()}, onlyLoopback)
		expectError(t, err, "credentials are wrong")
	}
}

// mock returns a dialer whose every connection is served by serve.
func mock(serve func(net.Conn)) dialFunc {
	return func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		go serve(far)
		return near, nil
	}
}

func TestWhatIsNotANATSServer(t *testing.T) {
	t.Parallel()
	for greeting, want := range map[string]string{"": "no greeting", "SSH-2.0\r\n": "not a NATS server", "INFO {\r\n": "not a NATS server"} {
		_, err := connect(deadline(t), Access{URL: "host"}, mock(func(c net.Conn) {
			fmt.Fprint(c, greeting)
			c.Close()
		}))
		expectError(t, err, want)
	}
}

func TestConnectCanBeCancelled(t *testing.T) {
	t.Parallel()
	for _, allowOpen := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		if _, err := connect(ctx, Access{URL: "host", AllowOpen: allowOpen}, mock(func(net.Conn) { cancel() })); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestTheEmbeddedServerNeedsItsOwnSecret(t *testing.T) {
	t.Parallel()
	_, address, _ := strings.Cut(embed(t).URL, "@")
	otherSecret, _, _ := strings.Cut(embed(t).URL, "@")
	for _, url := range []string{address, otherSecret + "@" + address} {
		if _, err := Connect(deadline(t), Access{URL: url}); !errors.Is(err, nats.ErrAuthorization) || beyondLoopback(address) != "" {
			t.Errorf("at %s: got %v", address, err)
		}
	}
}

func TestAPermissionsViolationFailsJoin(t *testing.T) {
	t.Parallel()
	deny := &server.SubjectPermission{Deny: []string{"backplane.run.test.*"}}
	s := serve(t, &server.Options{Users: []*server.User{
		{Username: "Publish", Password: "sesame", Permissions: &server.Permissions{Publish: deny}},
		{Username: "Subscription", Password: "sesame", Permissions: &server.Permissions{Subscribe: deny}},
	}})
	for _, user := range []string{"Publish", "Subscription"} {
		c := dial(t, Access{URL: user + ":sesame@" + s.Addr().String()}, never)
		_, err := Join(c, "test", 0, 2, takeAll)
		expectError(t, err, "Permissions Violation for "+user)
		m, err := Join(c, "allowed", 0, 2, takeAll)
		check(t, err)
		m.Close()
	}
}
