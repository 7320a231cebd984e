using Sparewatch.Core.Primitives;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Integration.Tests.Outputs.Notifications;
using Sparewatch.Monitor.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Handover;

public sealed class ScheduledReportTests
{
    [Fact]
    public async Task Each_report_goes_once_and_those_of_an_outage_become_one_that_covers_it()
    {
        await using var mailpit = new Mailpit();
        await using var site = new Site();
        await mailpit.StartAsync();
        var day = site.Now.Date.AddDays(1);
        Task PassUntilAsync(double hour) => site.PassAsync(day.AddHours(hour) - site.Now);
        List<Delivery> Logged() => [.. site.Service.Reader.Deliveries("mail", null, null, 100).Deliveries.Reverse()];

        site.PutClockForward(day.AddHours(1) - site.Now);
        var receiver = mailpit.AsReceiver("tls: none, severities: [], reports: ['06:00', '18:00']");
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, receiver));
        await site.MeasureAsync(6);
        await mailpit.AnswerAsync("Sender", 421);
        await PassUntilAsync(6.01);
        await Eventually.TrueAsync(() => Logged().Count > 0);
        await mailpit.AnswerAsync("Sender", null);
        var morning = await mailpit.NextAsync(1);
        await Eventually.TrueAsync(() => Logged()[^1].Result == DeliveryResult.Delivered);

        // A restart gives the output at least one step, in which it must send nothing.
        await site.RestartAsync();
        await site.StopAsync();
        Assert.Equal(1, await mailpit.CountAsync());
        site.PutClockForward(TimeSpan.FromHours(37));
        await site.RestartAsync();
        var afterOutage = await mailpit.NextAsync(2);
        await Eventually.TrueAsync(() => Logged().Count(entry => entry.Result == DeliveryResult.Delivered) == 2);

        Assert.Matches(
            "^Shift handover .* UTC: Service lost on 1 of 1 asset; 1 open alarm, 1 unacknowledged",
            morning.Subject
        );
        Assert.Contains(
            "sat-1 / battery",
            ReportTests.Section(await mailpit.AttachmentOfAsync(morning), "Open alarms")
        );
        Assert.StartsWith(
            $"Shift handover, {day:yyyy-MM-dd} 06:00 to {day.AddDays(1):yyyy-MM-dd} 19:",
            afterOutage.Text
        );
        Assert.NotEqual(morning.Id, afterOutage.Id);
        Assert.Equal((NotificationType.Report, DeliveryResult.Failed), (Logged()[0].Type, Logged()[0].Result));
        Assert.Equal($"report-{DisplayText.Iso(day.AddHours(42))}", Logged()[^1].Alarm);
        await site.StopAsync();
        Assert.Equal(2, await mailpit.CountAsync());
    }
}
