using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;

namespace Sparewatch.Core.Tests.Recovery;

public sealed class RecoveryRecordTests
{
    private static readonly Block Radio = new()
    {
        Id = "radio",
        CriticalTimes = [TimeSpan.FromHours(6), TimeSpan.FromHours(4)],
    };

    [Fact]
    public void With_no_evidence_nothing_is_promised()
    {
        Assert.Equal(new RecoveryStatus(0, 0, 0, 1, 0), new RecoveryRecord().Status(Radio, null));
        Assert.Null(new RecoveryRecord().Status(new Block { Id = "radio" }, TimeSpan.FromDays(1)));
    }

    [Fact]
    public void The_live_figures_are_those_of_the_whole_sample_also_after_a_restart()
    {
        double[] hours = [0.5, 1, 1.2, 2, 3.5, 4.5, 7];
        var record = Record(hours);
        record.AddMiss();
        var status = JsonSerializer
            .Deserialize<RecoveryRecord>(JsonSerializer.Serialize(record, Json.Compact), Json.Compact)
            .Status(Radio, null);

        var samples = new RecoverySamples(hours, [4, 6], missed: 1);
        Assert.Equal(record.Status(Radio, null), status);
        Assert.Equal(samples.Bounds(6).Lower, status.Lower, 1e-9);
        Assert.Equal(samples.Bounds(6).Upper, status.Upper, 1e-9);
        Assert.Equal(samples.ConfidenceLimit, status.ConfidenceLimit, 1e-9);
    }

    [Fact]
    public void An_open_failure_is_a_miss_once_the_shortest_critical_time_has_passed()
    {
        var record = Record(1, 1, 1);
        var inTime = record.Status(Radio, RecoveryRecord.WarnAfter(Radio));
        Assert.Equal((0, 1), (inTime.Missed, inTime.Lower));
        Assert.Equal(0.3684, inTime.ConfidenceLimit, 1e-4);
        Assert.Same(inTime, record.Status(Radio, TimeSpan.FromHours(3.9)));

        var overdue = record.Status(Radio, TimeSpan.FromHours(4));
        Assert.Equal((1, 0.75), (overdue.Missed, overdue.Upper));
    }

    [Fact]
    public void A_shorter_critical_time_in_a_new_model_applies_to_the_earlier_dwell_times()
    {
        var status = Record(1, 2, 3).Status(Radio with { CriticalTimes = [TimeSpan.FromMinutes(10)] }, null);
        Assert.Equal((0, 0), (status.Upper, status.ConfidenceLimit));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.1, 1)]
    [InlineData(5.1, 0.5)]
    public void Many_equal_dwell_times_keep_their_value_in_spite_of_rounding(double hours, double value)
    {
        var status = Record([.. Enumerable.Repeat(hours, 100_000)]).Status(Radio, null);
        Assert.Equal(value, status.Lower, 1e-4);
        Assert.Equal(value, status.Upper, 1e-4);
        Assert.InRange(status.ConfidenceLimit, value - 0.003, value);
    }

    private static RecoveryRecord Record(params double[] hours)
    {
        var record = new RecoveryRecord();
        Array.ForEach(hours, dwell => record.AddDwell(TimeSpan.FromHours(dwell), Radio));
        return record;
    }
}
