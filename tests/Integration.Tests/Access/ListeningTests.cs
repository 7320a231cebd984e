namespace Sparewatch.Integration.Tests.Access;

/// <summary>No run here is given a model, so one whose addresses pass stops for want of it, before anything listens.</summary>
public sealed class ListeningTests
{
    private const string Passes = "holds no data yet";

    [Fact]
    public void The_defaults_are_loopback()
    {
        var settings = Site.Read();

        Assert.Equal(
            ("http://127.0.0.1:8080/", "127.0.0.1:1883"),
            (settings.Listen.ToString(), settings.Embedded.Endpoint.ToString())
        );
    }

    [Fact]
    public void A_certificate_moves_the_defaults_to_tls()
    {
        using var files = new Scratch();
        var (certificate, key) = new TestAuthority(files).Issue("monitor");

        var settings = Site.Read(
            "--tls-certificate",
            files.Write("both.pem", $"{File.ReadAllText(key)}\r\n{File.ReadAllText(certificate)}")
        );

        Assert.Equal(
            ("https://127.0.0.1:8080/", "127.0.0.1:8883"),
            (settings.Listen.ToString(), settings.Embedded.Endpoint.ToString())
        );
    }

    [Theory]
    [InlineData("--listen http://0.0.0.0:8080", "needs credentials")]
    [InlineData("--listen http://[::]:8080 --allow-unencrypted", "needs credentials")]
    [InlineData("--listen https://192.0.2.1:8080 TLS", "needs credentials")]
    [InlineData("--listen http://monitor.example.org:8080", "an IP address or localhost")]
    [InlineData("--listen http://localhost.example.org:8080", "an IP address or localhost")]
    [InlineData("--mqtt-listen 0.0.0.0:1883 --allow-unencrypted", "needs credentials")]
    [InlineData("--public-url https://monitor.example.org", "needs credentials")]
    [InlineData("--listen http://0.0.0.0:8080 ACCOUNTS", "unencrypted")]
    [InlineData("--listen http://0.0.0.0:8080 ACCOUNTS TLS", "unencrypted")]
    [InlineData("--listen http://0.0.0.0:8080 ACCOUNTS --allow-unencrypted false", "unencrypted")]
    [InlineData("--mqtt-listen [::]:1883 ACCOUNTS", "unencrypted")]
    [InlineData("--public-url http://monitor.example.org ACCOUNTS", "unencrypted")]
    [InlineData("--public-url https://example.org/monitor ACCOUNTS", "no path")]
    [InlineData("--listen https://127.0.0.1:8080", "needs --tls-certificate")]
    [InlineData("--listen http://127.0.0.1:8080 --broker mqtt://127.0.0.1 TLS", "begin --listen with https://")]
    [InlineData("--tls-key SHORT", "needs --tls-certificate")]
    [InlineData("--tls-certificate SHORT", "needs a PEM certificate")]
    [InlineData("--operator-password-file SHORT", "from 12 to")]
    [InlineData("--accounts NOBODY", "holds no account")]
    [InlineData("--listen http://[::1]:8080 --mqtt-listen 127.0.0.2:1883", Passes)]
    [InlineData("--listen https://0.0.0.0:8443 --mqtt-listen 0.0.0.0:8883 ACCOUNTS TLS", Passes)]
    [InlineData("--listen http://0.0.0.0:8080 --mqtt-listen 0.0.0.0:1883 ACCOUNTS --allow-unencrypted", Passes)]
    [InlineData("--public-url https://monitor.example.org ACCOUNTS", Passes)]
    public async Task Beyond_loopback_needs_credentials_and_encryption(string options, string expected)
    {
        await using var site = new Site();
        var (certificate, key) = new TestAuthority(site.Files).Issue("monitor");
        var words = options
            .Split(' ')
            .SelectMany(
                IEnumerable<string> (word) =>
                    word switch
                    {
                        "ACCOUNTS" => ["--accounts", site.WriteAccounts()],
                        "TLS" => ["--tls-certificate", certificate, "--tls-key", key],
                        "SHORT" => [site.Files.Write("short", "hunter2")],
                        "NOBODY" => [site.Files.Write("nobody.yaml", "version: 1\naccounts:\n")],
                        _ => [word],
                    }
            );

        var result = await CommandResult.RunAsync(["run", "--data", site.Files.PathOf("data"), .. words]);

        Assert.Equal(2, result.Exit);
        Assert.Contains(expected, result.Error);
        Assert.DoesNotContain("hunter2", result.Error);
    }
}
