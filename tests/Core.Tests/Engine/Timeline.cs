using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>A live engine with a clock that the test moves: send at this time, expect at that one.</summary>
internal sealed class Timeline
{
    public const string Asset = "sat";

    /// <summary>A battery with one reserve that feeds a radio.</summary>
    public const string Satellite = """
        blocks:
          - id: battery
            reserves: 1
            feeds: [radio]
            parameters: [{channel: volts, unit: V, nominal: 8, low: {dangerous: 7.4, switch: 7.1, critical: 6.8}}]
          - id: radio
            reserves: 1
            parameters: [{channel: watts, nominal: 2, low: {critical: 1}}]
        """;

    public static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public Timeline(string model = Satellite) => Engine = new FleetEngine(Parse(model), Changes.Add);

    public FleetEngine Engine { get; }

    public List<Change> Changes { get; } = [];

    public DateTime Now { get; private set; } = Start;

    public AssetStatus Status => Engine.StatusOf(Engine.Find(Asset));

    public List<Alarm> Open => [.. Engine.OpenAlarms];

    /// <summary>Every alarm as it was raised.</summary>
    public List<Alarm> Raised =>
        [
            .. Changes
                .OfType<AlarmChange>()
                .Where(change => change.Action == AlarmAction.Raised)
                .Select(change => change.Alarm),
        ];

    public List<Alarm> Pages =>
        [.. Changes.OfType<AlarmChange>().Where(change => change.Pages).Select(change => change.Alarm)];

    public List<SwitchCommand> Commands => [.. Changes.OfType<CommandChange>().Select(change => change.Command)];

    public static Models.AssetModel Parse(string model) => ModelReader.Parse($"version: 1\nname: test\n{model}");

    public BlockStatus Block(string id) => Status.Blocks.Single(block => block.Id == id);

    public IEnumerable<UnitCondition> Conditions(string block) => Block(block).Units.Select(unit => unit.Condition);

    public Alarm OpenOf(AlarmKind kind, string block = null) =>
        Open.Single(alarm => alarm.Kind == kind && (block is null || alarm.Block == block));

    public Timeline Wait(double minutes)
    {
        Engine.Tick(Now += TimeSpan.FromMinutes(minutes));
        return this;
    }

    /// <summary>Sends the values a minute apart.</summary>
    public Timeline Send(string channel, params double[] values)
    {
        foreach (var value in values)
        {
            Wait(1).SendAt(Now, channel, value);
        }

        return this;
    }

    public Timeline Repeat(string channel, double value, int times) =>
        Send(channel, [.. Enumerable.Repeat(value, times)]);

    /// <summary>Sends now a sample that carries any time.</summary>
    public Timeline SendAt(DateTime time, string channel, double value, string word = null)
    {
        Engine.Take(Now, Asset, new Sample(channel, time, value, word));
        return Wait(0);
    }

    /// <summary>Both of the satellite's blocks report their nominal values.</summary>
    public Timeline Healthy() => Repeat("volts", 8, 5).Repeat("watts", 2, 5);

    public Timeline Report(
        string block,
        EventType type = EventType.Failure,
        int? unit = null,
        bool permanent = false,
        string id = null,
        DateTime? time = null
    )
    {
        Engine.Take(
            Now,
            Asset,
            new BlockEvent(time ?? Now, block, type)
            {
                Unit = unit,
                Permanent = permanent,
                Id = id,
            }
        );
        return Wait(0);
    }

    /// <summary>Sends a row of values each minute.</summary>
    public Timeline Rows(int minutes, params (string Channel, double Value)[] row)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            Now += TimeSpan.FromMinutes(1);
            Array.ForEach(row, cell => Engine.Take(Now, Asset, new Sample(cell.Channel, Now, cell.Value)));
            Wait(0);
        }

        return this;
    }

    public Timeline Obey(
        OperatorAction action,
        Alarm alarm = null,
        string block = null,
        int? unit = null,
        double minutes = 0
    )
    {
        Assert.Null(
            Engine.Execute(
                Now,
                new OperatorCommand(action, Asset, "night shift")
                {
                    Alarm = alarm?.Id,
                    Block = block,
                    Unit = unit,
                    Until = Now.AddMinutes(minutes),
                    Note = "seen",
                }
            )
        );
        return Wait(0);
    }

    public Timeline ChangeModel(string model)
    {
        Engine.ChangeModel(Now, Parse(model));
        return Wait(0);
    }
}
