using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Access;

public sealed class ReloadTests : IAsyncDisposable
{
    private const string NewPassword = "a fresh pass phrase";
    private const int QuickRounds = 10;

    private readonly Site _site = new();

    public ValueTask DisposeAsync() => _site.DisposeAsync();

    [Fact]
    public async Task A_removed_account_is_shut_out_and_its_connections_end_while_others_stay()
    {
        var file = _site.WriteAccounts();
        await _site.StartAsync("--accounts", file);
        using var flight = _site.Client(Site.Basic("flight", Site.OperatorPassword));
        using var stream = new StreamReader(await flight.GetStreamAsync("/api/v1/stream"));
        using var device = await MqttPeer.ConnectAsync(_site.BrokerPort, null, options =>
            options
                .WithCredentials("flight", Site.OperatorPassword)
                .WithWillTopic("sparewatch/sat-1/events")
                .WithWillPayload("""{"type": "failure", "block": "radio"}""")
        );
        using var display = await MqttPeer.ConnectAsync(_site.BrokerPort, "sparewatch/+/alarms", options =>
            options.WithCredentials("guest", Site.ViewerPassword)
        );

        var guest = AccountsFile.Load(file).Single(account => account.Name == "guest");
        AccountsFile.Save(file, [guest, new("relief", Role.Operator, PasswordHash.Of(NewPassword, QuickRounds))]);

        await Assert.ThrowsAnyAsync<IOException>(() => stream.ReadToEndAsync().WaitAsync(TimeSpan.FromMinutes(1)));
        await Eventually.TrueAsync(() => !device.IsConnected);
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("flight", Site.OperatorPassword));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("relief", NewPassword));

        await _site.MeasureAsync(6);
        await Eventually.TrueAsync(() => display.Heard.Any(heard => heard.Payload.Contains("battery")));
        Assert.DoesNotContain(display.Heard, heard => heard.Payload.Contains("failure_batch"));
    }

    [Fact]
    public async Task A_password_that_was_refused_works_once_it_is_set()
    {
        var file = _site.Files.Write("password", Site.OperatorPassword);
        await _site.StartAsync("--operator-password-file", file);
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("operator", NewPassword));

        File.WriteAllText(file, NewPassword);

        await Eventually.TrueAsync(() => _site.Log.Contains("Read the accounts again"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("operator", NewPassword));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("operator", Site.OperatorPassword));
    }

    [Theory]
    [InlineData("version: 1\naccounts:\n", "holds no account")]
    [InlineData("version: 1\naccounts: [{name: flight}]\n", "accounts.yaml:2")]
    public async Task A_bad_accounts_file_neither_opens_the_monitor_nor_locks_it(string text, string cause)
    {
        var file = _site.WriteAccounts();
        await _site.StartAsync("--accounts", file);

        File.WriteAllText(file, text);

        await Eventually.TrueAsync(() => _site.Log.Contains("Keeping the earlier accounts"));
        Assert.Contains(cause, _site.Log);
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("flight", Site.OperatorPassword));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("", ""));
    }

    [Fact]
    public async Task A_renewed_certificate_is_shown_once_its_key_has_come_too()
    {
        var authority = new TestAuthority(_site.Files);
        var (certificate, key) = authority.Issue("first");
        var renewed = authority.Issue("second");
        await _site.StartAsync("--listen", "https://127.0.0.1:0", "--tls-certificate", certificate, "--tls-key", key);

        File.Copy(renewed.Certificate, certificate, overwrite: true);
        await Eventually.TrueAsync(() => _site.Log.Contains("Keeping the earlier certificate"));
        Assert.Equal("CN=first", await SubjectAtAsync(_site.Address.Port, authority));

        File.Copy(renewed.Key, key, overwrite: true);
        await Eventually.TrueAsync(() => _site.Log.Contains("Read the certificate again"));
        Assert.Equal("CN=second", await SubjectAtAsync(_site.Address.Port, authority));
        Assert.Equal("CN=second", await SubjectAtAsync(_site.BrokerPort, authority));
    }

    [Theory]
    [InlineData(2048, -1, "has expired")]
    [InlineData(1024, 1, "fewer than 2048 bits")]
    public async Task A_certificate_that_clients_would_refuse_does_not_replace_a_sound_one(
        int bits,
        int daysLeft,
        string cause
    )
    {
        var authority = new TestAuthority(_site.Files);
        var (certificate, key) = authority.Issue("first");
        await _site.StartAsync("--listen", "https://127.0.0.1:0", "--tls-certificate", certificate, "--tls-key", key);
        using var newKey = RSA.Create(bits);
        var request = new CertificateRequest("CN=flawed", newKey, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        using var flawed = request.CreateSelfSigned(_site.Now.AddDays(-2), _site.Now.AddDays(daysLeft));

        File.WriteAllText(certificate, flawed.ExportCertificatePem());
        File.WriteAllText(key, newKey.ExportPkcs8PrivateKeyPem());

        await Eventually.TrueAsync(() => _site.Log.Contains(cause));
        Assert.Equal("CN=first", await SubjectAtAsync(_site.Address.Port, authority));
        Assert.Equal("CN=first", await SubjectAtAsync(_site.BrokerPort, authority));
    }

    private static async Task<string> SubjectAtAsync(int port, TestAuthority authority)
    {
        using var root = X509Certificate2.CreateFromPem(File.ReadAllText(authority.File));
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port);
        await using var tls = new SslStream(client.GetStream());
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { root },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions { TargetHost = "127.0.0.1", CertificateChainPolicy = trust }
        );
        return tls.RemoteCertificate.Subject;
    }

    private async Task<HttpStatusCode> StatusAsync(string name, string password)
    {
        using var client = _site.Client(Site.Basic(name, password));
        using var response = await client.GetAsync("/api/v1/status");
        return response.StatusCode;
    }
}
