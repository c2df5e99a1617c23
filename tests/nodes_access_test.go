package tests

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// refuses checks that a command cannot start, says why, and shows no password.
func refuses(t *testing.T, cmd *exec.Cmd, reasons ...string) {
	t.Helper()
	r := finish(t, cmd)
	if r.expect(125, "", reasons...); strings.Contains(r.stderr, natsPassword) {
		t.Errorf("a message shows the password: %s", r.stderr)
	}
}

func TestUnfitNodesAreExplained(t *testing.T) {
	t.Parallel()
	s := startNATS(t, withPassword(server.Options{}))
	join := "--join " + joinURL(s.Addr())
	withoutQEMU := func(n *nodeProcess) *nodeProcess {
		n.Env = append(n.Env, "PATH="+n.Dir)
		return n
	}
	refuses(t, withoutQEMU(newNode(t, "useless", join)).Cmd, "qemu-system-riscv64 is missing: install")
	withoutQEMU(newNode(t, "bare", "--allow-native "+join)).start().awaitLog("for native programs only", 1)
	newNode(t, "wary", join).start()

	other, err := nats.Connect(joinURL(s.Addr()), nats.Timeout(hang))
	failOn(t, err)
	defer other.Close()
	offer, _ := json.Marshal(map[string]any{"ID": "X", "Name": "old", "Release": map[string]any{"Protocol": 1, "Name": "v0.1", "Source": "0123"}})
	_, err = other.Subscribe("backplane.nodes", func(m *nats.Msg) { m.Respond(offer) })
	failOn(t, errors.Join(err, other.FlushTimeout(hang)))

	runner := site{t: t, join: join}
	emulated := runner.errand("virt", "count")
	_, out, _ := talk(t, emulated)
	const tooFew, release = "too few nodes: the run needs 2, .* has 1 that it can use", `node old is of another release, v0.1 \(source 0123\), and this is `
	refuses(t, runner.errand("unix", "count"), tooFew, release, "node wary takes no native programs: .*--allow-native")
	ended(t, emulated, out).expect(125, "", tooFew, release, "node bare has no QEMU")
}

func TestABadServerIsExplained(t *testing.T) {
	t.Parallel()
	closed := startNATS(t, withPassword(server.Options{})).Addr()
	for url, reason := range map[string]string{
		"http://user:" + natsPassword + "@" + closed.String(): "the NATS URL is not of the form",
		fmt.Sprintf("user:%s2@%s", natsPassword, closed):      "the credentials are wrong or missing",
		closed.String(): "the credentials are wrong or missing",
		joinURL(startNATS(t, withPassword(server.Options{MaxPayload: 300})).Addr()): "max_payload is 300 bytes, and must be at least 1024",
	} {
		refuses(t, newNode(t, "a", "--join "+url).Cmd, reason)
		refuses(t, (&site{t: t, join: "--join " + url}).errand("unix", "count"), reason)
	}
}

func TestAnOpenServerBeyondLoopbackIsRefused(t *testing.T) {
	t.Parallel()
	subnet := newSubnet(t, startNATS(t, &server.Options{}))
	attached := func(cmd *exec.Cmd) *exec.Cmd {
		subnet.attach(cmd)
		return cmd
	}
	const reason = "lets in clients without credentials, and is not confined to loopback.*--allow-open"
	s := site{t: t, join: "--join " + subnet.server.String()}
	refuses(t, attached(newNode(t, "a", s.join).Cmd), reason)
	refuses(t, attached(s.errand("unix", "count")), reason)

	s.join += " --allow-open"
	for _, name := range words("a b") {
		n := newNode(t, name, "--allow-native "+s.join)
		attached(n.Cmd)
		n.start()
	}
	finish(t, attached(s.errand("unix", "count"))).expect(0, "done\n")
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	text := func(value string, err error) string {
		failOn(t, err)
		return value
	}
	data := func(value []byte, err error) []byte { return []byte(text(string(value), err)) }
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().AddDate(1, 0, 0), IPAddresses: []net.IP{{127, 0, 0, 1}}, IsCA: true, BasicConstraintsValid: true}
	operator, _ := nkeys.CreateOperator()
	account, _ := nkeys.CreateAccount()
	user, _ := nkeys.CreateUser()
	accounts, accountKey := &server.MemAccResolver{}, text(account.PublicKey())
	failOn(t, accounts.Store(accountKey, text(jwt.NewAccountClaims(accountKey).Encode(operator))))
	claims := jwt.NewUserClaims(text(user.PublicKey()))
	claims.Pub.Allow.Add("backplane.>") // which is all that it needs
	claims.Sub.Allow.Add("backplane.>")
	dir := folder(t,
		"cert", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: data(x509.CreateCertificate(rand.Reader, template, template, public, private))})),
		"key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: data(x509.MarshalPKCS8PrivateKey(private))})),
		"creds", string(data(jwt.FormatUserConfig(text(claims.Encode(account)), data(user.Seed())))),
		"seed", string(data(user.Seed())))
	cert, key := filepath.Join(dir, "cert"), filepath.Join(dir, "key")
	mutual, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true})
	failOn(t, err)

	address := startNATS(t, &server.Options{TLSConfig: mutual, TrustedKeys: []string{text(operator.PublicKey())}, AccountResolver: accounts}).Addr()
	url, ca, identity, creds := fmt.Sprint("tls://", address), " --tlsca "+cert, " --tlscert "+cert+" --tlskey "+key, " --creds "+filepath.Join(dir, "creds")
	all := url + ca + identity + creds
	finish(t, newSite(t, all, all, all).errand("unix", "count")).expect(0, "done\n")
	refuses(t, newNode(t, "c", "--join "+url+identity+creds).Cmd, "unknown authority")
	refuses(t, newNode(t, "c", "--join "+url+ca+creds).Cmd, "may require a client certificate")
	refuses(t, newNode(t, "c", "--join "+url+ca+identity).Cmd, "credentials are wrong or missing")

	address = startNATS(t, &server.Options{Nkeys: []*server.NkeyUser{{Nkey: text(user.PublicKey())}}}).Addr()
	newNode(t, "d", fmt.Sprint("--join ", address, " --nkey ", filepath.Join(dir, "seed"))).start()
}

func TestAPasswordShowsNowhere(t *testing.T) {
	t.Parallel()
	s := plainSite(t)
	runner := s.errand("unix", "stream")
	in, out, _ := talk(t, runner)
	await(t, out, "up\n")
	for _, cmd := range []*exec.Cmd{runner, s.a.Cmd} {
		if line := read(t, fmt.Sprintf("/proc/%d/cmdline", cmd.Process.Pid)); strings.Contains(line, natsPassword) || !strings.Contains(line, "x@127.0.0.1:") {
			t.Errorf("a command line is %q", line)
		}
	}
	in.Close()
	ended(t, runner, out).expect(0, "done\n")

	runner = s.errand("unix", "variables")
	runner.Env = append(runner.Environ(), "URL="+words(s.join)[1], "PASSWORD="+natsPassword, "HARMLESS=1")
	r := finish(t, runner)
	if r.expect(0, r.stdout); strings.Contains(r.stdout+read(t, s.a.log), natsPassword) || !strings.Contains(r.stdout, "HARMLESS=1\n") {
		t.Errorf("the password shows, or other variables do not:\n%s", read(t, s.a.log))
	}
}
