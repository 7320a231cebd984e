using MimeKit;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Outputs.Notifications.Mail;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

/// <summary>Pages by e-mail, against a real Mailpit.</summary>
public sealed class MailTests : IAsyncDisposable
{
    private const string SignIn = "user: monitor, password: {file: mail.password}";

    private readonly Mailpit _mailpit = new();
    private readonly Site _site = new();

    [Fact]
    public async Task An_alarm_is_one_thread_and_users_text_stays_text()
    {
        const string Asset = "=?utf-8?q?x?=спутник";
        const string Note = "seen\r\nBcc: other@example.org\r\n.\r\n<b>bold</b>";
        await _mailpit.StartAsync();
        await StartSiteAsync(_mailpit.AsReceiver("tls: none"));

        await _site.MeasureAsync(6, Asset);
        var page = await _mailpit.NextAsync(1);
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, Asset), Note);
        var followUp = await _mailpit.NextAsync(2);
        await _site.MeasureAsync(6, "other");
        var unrelated = await _mailpit.NextAsync(3);

        Assert.StartsWith($"CRITICAL on {Asset}: battery is critical", page.Subject.Replace("\u200B", ""));
        Assert.Contains($"{_site.Address}assets/{Uri.EscapeDataString(Asset)}\n", page.Text);
        Assert.Equal(["high"], page.Headers["Importance"]);
        Assert.Equal(["auto-generated"], page.Headers["Auto-Submitted"]);
        Assert.Contains(@"seen\u000d\u000aBcc: other@example.org\u000d\u000a.\u000d\u000a<b>bold</b>", followUp.Text);
        Assert.Empty(followUp.Message.GetProperty("HTML").GetString());
        Assert.DoesNotContain("Bcc", followUp.Headers.Keys);
        Assert.DoesNotContain("Importance", followUp.Headers.Keys);
        Assert.NotEqual(page.Id, followUp.Id);
        Assert.Equal(page.Headers["References"], followUp.Headers["In-Reply-To"]);
        Assert.NotEqual(page.Headers["References"], unrelated.Headers["References"]);
    }

    [Fact]
    public async Task A_temporary_refusal_is_retried_across_a_restart_and_what_is_over_comes_in_one_message()
    {
        await _mailpit.StartAsync();
        await _mailpit.AnswerAsync("Recipient", 451);
        var receiver = _mailpit.AsReceiver("tls: none");
        await StartSiteAsync(receiver);
        foreach (var asset in new[] { "a", "b", "c" })
        {
            await _site.MeasureAsync(6, asset);
        }

        await Eventually.TrueAsync(() => Logged().Count > 0);
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, "a"));
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, "b"));
        await _site.RestartAsync();
        await _mailpit.AnswerAsync("Recipient", null);

        Assert.StartsWith("Missed (no page): 2 alarms", (await _mailpit.NextAsync(1)).Subject);
        Assert.StartsWith("CRITICAL on c", (await _mailpit.NextAsync(2)).Subject);
        Assert.Equal(
            (DeliveryResult.Failed, "it answered 451 to recipient 1 of 1"),
            (Logged()[^1].Result, Logged()[^1].Cause)
        );
        await Eventually.TrueAsync(() => Logged().Count(entry => entry.Result == DeliveryResult.Delivered) == 3);
    }

    [Fact]
    public async Task A_permanent_refusal_holds_up_no_other_page_and_its_reminder_tries_again()
    {
        await _mailpit.StartAsync();
        await _mailpit.AnswerAsync("Recipient", 550);
        await StartSiteAsync(_mailpit.AsReceiver("tls: none"));

        await _site.MeasureAsync(6);
        await Eventually.TrueAsync(() => Logged() is [{ Result: DeliveryResult.Refused }]);
        await _mailpit.AnswerAsync("Recipient", null);
        await _site.MeasureAsync(6, "next");
        Assert.StartsWith("CRITICAL on next", (await _mailpit.NextAsync(1)).Subject);
        await _site.PassAsync(TimeSpan.FromMinutes(31));

        Assert.Matches("^CRITICAL, unacknowledged .* on sat-1", (await _mailpit.NextAsync(2)).Subject);
    }

    [Fact]
    public async Task Each_answer_is_temporary_or_permanent_and_one_closed_mailbox_stops_no_other()
    {
        await _mailpit.StartAsync("--smtp-allowed-recipients=^ops@", "--max-message-size=1");
        var settings = SettingsOf(_mailpit.AsReceiver("tls: none", to: "gone@example.org, ops@example.org"));
        var client = new MailClient(settings);

        Assert.Equal(
            new SendResult(DeliveryResult.Delivered, "it answered 550 to recipient 1 of 2"),
            await SendAsync(client, settings)
        );
        Assert.Equal(
            new SendResult(DeliveryResult.Refused, "it answered 552 to the message"),
            await SendAsync(client, settings, text: new string('x', 2 << 20))
        );
        await _mailpit.AnswerAsync("Sender", 451);
        Assert.Equal(new SendResult(DeliveryResult.Failed, "it answered 451"), await SendAsync(client, settings));
        await _mailpit.AnswerAsync("Sender", 553);
        Assert.Equal(
            new SendResult(DeliveryResult.Failed, "it answered 553 to the sender; check from"),
            await SendAsync(client, settings)
        );
        Assert.Equal(1, await _mailpit.CountAsync());
    }

    [Theory]
    [InlineData("smtp", "--smtp-require-starttls")]
    [InlineData("smtps", "--smtp-require-tls")]
    public async Task Tls_trusts_only_the_named_authority_and_a_new_password_and_authority_are_followed(
        string scheme,
        string requirement
    )
    {
        var authority = new TestAuthority(_site.Files);
        await StartWithTlsAsync(authority.Issue("mail"), requirement);
        var trusted = new TestAuthority(_site.Files, "trusted").File;
        var password = _site.Files.Write("mail.password", "outdated\n");
        var settings = SettingsOf(_mailpit.AsReceiver($"{SignIn}, ca: trusted.pem", scheme));
        var client = new MailClient(settings);
        var systemOnly = SettingsOf(_mailpit.AsReceiver(SignIn, scheme));

        Assert.StartsWith("TLS failed", (await SendAsync(new MailClient(systemOnly), systemOnly)).Cause);
        Assert.StartsWith("TLS failed", (await SendAsync(client, settings)).Cause);
        File.Copy(authority.File, trusted, overwrite: true);
        Assert.Equal(
            new SendResult(DeliveryResult.Failed, "it refused the sign-in; check user and password"),
            await SendAsync(client, settings)
        );
        File.WriteAllText(password, "hunter2\n");
        Assert.Equal(new SendResult(DeliveryResult.Delivered), await SendAsync(client, settings));
        File.Delete(password);
        Assert.Equal(new SendResult(DeliveryResult.Delivered), await SendAsync(client, settings));
        await _mailpit.AnswerAsync("Authentication", 454);
        Assert.Equal("it answered 454 to the sign-in", (await SendAsync(client, settings)).Cause);

        var (first, again) = (await _mailpit.NextAsync(1), await _mailpit.NextAsync(2));
        Assert.Equal("monitor", first.Message.GetProperty("Username").GetString());
        Assert.Equal(first.Id, again.Id);
    }

    [Fact]
    public async Task A_certificate_for_another_name_is_refused()
    {
        await StartWithTlsAsync(new TestAuthority(_site.Files).Issue("elsewhere", forLoopback: false));
        var settings = SettingsOf(_mailpit.AsReceiver("ca: authority.pem"));

        Assert.StartsWith("TLS failed", (await SendAsync(new MailClient(settings), settings)).Cause);
    }

    [Fact]
    public async Task A_server_that_offers_no_starttls_gets_nothing_unless_the_file_allows_it()
    {
        _site.Files.Write("mail.password", "hunter2");
        var strict = SettingsOf(_mailpit.AsReceiver(SignIn));
        var plain = SettingsOf(_mailpit.AsReceiver($"{SignIn}, tls: none"));
        Assert.Equal("no connection: connection refused", (await SendAsync(new MailClient(strict), strict)).Cause);
        await _mailpit.StartAsync("--smtp-auth-accept-any", "--smtp-auth-allow-insecure");

        Assert.StartsWith("it does not offer STARTTLS", (await SendAsync(new MailClient(strict), strict)).Cause);
        Assert.Equal(0, await _mailpit.CountAsync());
        Assert.Equal(DeliveryResult.Delivered, (await SendAsync(new MailClient(plain), plain)).Result);
    }

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        await _mailpit.DisposeAsync();
    }

    private static async Task<SendResult> SendAsync(MailClient client, MailSettings settings, string text = "text")
    {
        var body = new TextPart("plain") { Text = text };
        using var message = new MailComposer("mail", settings).Compose("key", "Subject", body, DateTime.UtcNow);
        return await client.SendAsync(message, TestContext.Current.CancellationToken);
    }

    private Task StartWithTlsAsync((string Certificate, string Key) identity, params string[] options) =>
        _mailpit.StartAsync([
            $"--smtp-tls-cert={identity.Certificate}",
            $"--smtp-tls-key={identity.Key}",
            $"--smtp-auth-file={_site.Files.Write("users", "monitor:hunter2\n")}",
            .. options,
        ]);

    private Task StartSiteAsync(string receiver) => _site.StartAsync("--notify", Hook.WriteFile(_site.Files, receiver));

    private MailSettings SettingsOf(string receiver) =>
        ReceiversFile.Load(Hook.WriteFile(_site.Files, receiver)).Single().Mail;

    private IReadOnlyList<Delivery> Logged() => _site.Service.Reader.Deliveries("mail", null, null, 100).Deliveries;
}
