using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>Rule 4. It looks at the last samples of each parameter in each frame.</summary>
internal sealed class BlindIsNotNormal(Run run, Findings findings)
{
    public const string InvalidValues = "a block with only invalid values is not normal, and has an alarm";
    public const string StaleMode = "a block whose mode is stale is not normal, and has an alarm";
    public const string ClockFellBack = "a block whose clock fell back is not normal, and has an alarm";
    public const string BlindPages = "a block that goes blind with nothing else amiss pages";
    public const string MostlyCritical = "a block is not normal while most of its samples are critical";
    public const string SightReturns = "a parameter whose samples can be judged again is not blind";

    public static readonly string[] Claims =
    [
        InvalidValues,
        StaleMode,
        ClockFellBack,
        BlindPages,
        MostlyCritical,
        SightReturns,
    ];

    private const int BlindRounds = 10;
    private const int ExcursionRounds = 24;

    private static readonly Dictionary<Zone, string> ClaimByZone = new()
    {
        [Zone.Invalid] = InvalidValues,
        [Zone.StaleMode] = StaleMode,
        [Zone.ClockFellBack] = ClockFellBack,
    };

    private readonly Evidence _evidence = new(run);

    public void Judge()
    {
        foreach (var block in run.Design.Blocks)
        {
            foreach (var parameter in block.Parameters)
            {
                foreach (var frame in run.Frames)
                {
                    JudgeSight(block, parameter, frame);
                    JudgeExcursions(block, parameter, frame);
                }
            }
        }
    }

    private static bool IsMostlyCritical(Reading[] readings) =>
        readings.Count(reading => reading.Zone == Zone.Critical) * 2 > readings.Length
        && readings.Any(reading => reading.Zone == Zone.Nominal);

    private void JudgeSight(BlockDesign block, ParameterDesign parameter, Frame frame)
    {
        var latest = _evidence.Latest(block, parameter, frame.Time, BlindRounds);
        if (latest.Count == 0 || latest.Exists(reading => reading.Zone != latest[0].Zone))
        {
            return;
        }

        var status = frame.Of(block);
        if (!ClaimByZone.TryGetValue(latest[0].Zone, out var claim))
        {
            if (HasBeenBlind(block, frame))
            {
                var isBlind = status.Parameters.First(shown => shown.Parameter == parameter.Name).Blind;
                findings.Expect(!isBlind, SightReturns, frame.Time, parameter.Name);
            }

            return;
        }

        var alarms = frame.Alarms.FindAll(alarm =>
            alarm is { Active: true, Kind: AlarmKind.Blind or AlarmKind.Stale } && (alarm.Block ?? block.Id) == block.Id
        );
        findings.Expect(
            (status.State != HealthState.Normal || status.Stale) && alarms.Count > 0,
            claim,
            frame.Time,
            parameter.Name
        );
        var isAlone = frame.Alarms.TrueForAll(alarm => alarms.Contains(alarm) || !alarm.Active);
        if (
            isAlone
            && alarms.Count > 0
            && !alarms.Exists(alarm => alarm.IsWaiting || alarm.Paging.Step == PageStep.Recovering)
        )
        {
            var hasPaged = run.PagesBetween(default, frame.Time)
                .Any(page => alarms.Exists(alarm => alarm.Id == page.Alarm.Id));
            findings.Expect(hasPaged, BlindPages, frame.Time, parameter.Name);
        }
    }

    private bool HasBeenBlind(BlockDesign block, Frame frame) =>
        run.Pages.Exists(page =>
            page.Time < frame.Time && page.Alarm.Kind == AlarmKind.Blind && page.Alarm.Block == block.Id
        );

    private void JudgeExcursions(BlockDesign block, ParameterDesign parameter, Frame frame)
    {
        var latest = _evidence.Latest(block, parameter, frame.Time, ExcursionRounds);
        var isEnding = latest.TakeLast(2).All(reading => reading.Zone != Zone.Critical);
        if (!isEnding && latest.Chunk(ExcursionRounds / 4).All(IsMostlyCritical))
        {
            findings.Expect(frame.Of(block).State != HealthState.Normal, MostlyCritical, frame.Time, parameter.Name);
        }
    }
}
