using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Outputs.Notifications;

namespace Sparewatch.Monitor.Tests.Outputs.Notifications;

public sealed class ReceiversFileTests
{
    [Fact]
    public void The_example_is_read_with_its_secrets()
    {
        using var files = new Scratch();
        files.Write("on-call.token", "hunter2\r\n");
        files.Write("mail.password", "swordfish\n");
        Environment.SetEnvironmentVariable("CONTROL_ROOM_WEBHOOK", "https://chat.invalid/hooks/abc");

        var receivers = ReceiversFile.Load(
            files.Write("receivers.yaml", File.ReadAllText(Repository.PathOf("examples/notifications/receivers.yaml")))
        );

        Assert.Equal(
            [typeof(SlackFormat), typeof(JsonFormat), typeof(AlertmanagerFormat), typeof(JsonFormat)],
            receivers.SkipLast(1).Select(receiver => MessageFormat.Of(receiver).GetType())
        );
        Assert.Equal("https://chat.invalid/hooks/abc", receivers[0].Url.ToString());
        Assert.Equal([Severity.Warning, Severity.Critical], receivers[0].Severities);
        Assert.Equal(
            ("hunter2", Severity.Critical, TimeSpan.FromMinutes(10)),
            (receivers[1].Token, receivers[1].Severities.Single(), receivers[1].RemindEvery)
        );
        Assert.Equal([null, null, 60, 300, null], receivers.Select(receiver => receiver.Heartbeat?.Every.TotalSeconds));
        Assert.Empty(receivers[3].Severities);
        var mail = receivers[4].Mail;
        Assert.Equal(("mail.example.org", 587, "swordfish"), (mail.Host, mail.Port, mail.Password.Read()));
        Assert.Equal([new TimeOnly(5, 45), new TimeOnly(17, 45)], mail.Reports.Times);
    }

    [Theory]
    [InlineData("", "from 1 to 100")]
    [InlineData("https://chat.invalid/hunter2", "must be a mapping")]
    [InlineData("{name: a, format: json, https://chat.invalid/hunter2}", "'url' is missing")]
    [InlineData("{name: a, format: json, url: chat.invalid/hunter2}", ":3: url must be one address")]
    [InlineData("{name: a, format: json, url: 'file:///hunter2'}", "url must be one address")]
    [InlineData("{name: a, format: json, url: [hunter2]}", "as {file: path} or as {variable: NAME}")]
    [InlineData("{name: a, format: json, url: {variable: hunter2}}", "url: its variable is not set")]
    [InlineData("{name: a, format: json, url: {file: absent}}", "no such file")]
    [InlineData("{name: a, format: json, URL, token: ''}", "token: it is empty")]
    [InlineData("{name: a, format: json, URL, token: Bearer hunter2}", "one word")]
    [InlineData("{name: a, format: teams, URL}", "one of json, slack, alertmanager")]
    [InlineData("{name: a/b, format: json, URL}", "letters, digits")]
    [InlineData("{name: a, format: json, URL, severity: critical}", "'severities'")]
    [InlineData("{name: a, format: json, URL, severities: [info]}", "info alarms page nobody")]
    [InlineData("{name: a, format: json, URL, severities: []}", "must list warning, critical or both")]
    [InlineData("{name: a, format: json, URL, remind_every: 5s}", "at least 1min")]
    [InlineData("{name: a, format: alertmanager, URL, remind_every: 1h}", "repeat_interval")]
    [InlineData("{name: a, format: slack, URL, heartbeat_every: 1min}", "for the formats heartbeat and alertmanager")]
    [InlineData("{name: a, format: heartbeat, URL, heartbeat_every: 10ms}", "from 1s to 1d")]
    [InlineData("{name: a, format: heartbeat, URL, severities: [critical]}", "is sent no alarms")]
    [InlineData("{name: a, format: heartbeat, URL, method: put}", "one of post, get")]
    [InlineData("{name: a, format: json, URL, method: get}", "only for the format heartbeat")]
    [InlineData("{name: a, format: json, URL}, {name: a, format: slack, URL}", "given twice")]
    [InlineData("{name: a, format: json, URL, to: a@example.org}", "to is only for the format email")]
    [InlineData(
        "{name: a, format: email, URL, from: a@example.org, to: b@example.org}",
        "begins with smtp:// or smtps://"
    )]
    [InlineData(
        "{name: a, format: email, url: 'smtp://me:hunter2@mail.invalid', from: a@example.org, to: b@example.org}",
        "only a host and a port"
    )]
    [InlineData("{MAIL}", "'to' is missing")]
    [InlineData("{MAIL, to: []}", "from 1 to 100 addresses")]
    [InlineData("{MAIL, to: hunter2}", "to needs an address")]
    [InlineData("{MAIL, to: 'a@example.org, b@example.org'}", "to needs an address")]
    [InlineData("{MAIL, TO, user: me, password: hunter2, tls: none}", "without TLS only to a server on loopback")]
    [InlineData("{MAIL, TO, password: hunter2}", "user and password go together")]
    [InlineData("{MAIL, TO, user: me, password: {file: absent}}", "password: ")]
    [InlineData("{MAIL, TO, token: hunter2}", "and no token")]
    [InlineData("{MAIL, TO, ca: receivers.yaml}", "needs a PEM certificate")]
    [InlineData("{MAIL, TO, reports: ['24:00']}", "times of day, from 00:00")]
    [InlineData("{MAIL, TO, reports: '06:00', time_zone: Moon/Base}", "time_zone must be a zone")]
    [InlineData("{MAIL, TO, time_zone: UTC}", "only for the times in reports")]
    [InlineData("{MAIL, TO, severities: []}", "must list warning, critical or both")]
    public void A_bad_receiver_is_named_and_no_secret_is_repeated(string receivers, string expected)
    {
        using var files = new Scratch();
        receivers = receivers
            .Replace("MAIL", "name: a, format: email, url: 'smtp://mail.invalid', from: a@example.org")
            .Replace("TO", "to: b@example.org");
        var path = files.Write(
            "receivers.yaml",
            $"version: 1\nreceivers:\n  [{receivers.Replace("URL", "url: 'https://chat.invalid/hunter2'")}]"
        );

        var error = Assert.Throws<BadInputException>(() => ReceiversFile.Load(path));

        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }
}
