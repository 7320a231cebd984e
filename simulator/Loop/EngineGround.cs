using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Simulator.Loop;

/// <summary>Puts this build's engine in the closed loop, with every block commanded under one policy.</summary>
internal sealed class EngineGround : IGround
{
    private readonly FleetEngine _engine;

    public EngineGround(AssetModel model, SwitchPolicy policy)
    {
        SwitchRule Commanding(SwitchRule rule) => rule with { Policy = policy, Mode = SwitchMode.Command };
        var blocks = model.Blocks.Select(block => block with { Switch = Commanding(block.Switch) });
        _engine = new FleetEngine(model with { Blocks = [.. blocks] }, OnChange);
    }

    public event Action<Page>? Paged;

    public event Action<GroundCommand>? Commanded;

    public DateTime NextDue => Times.Earlier(_engine.NextDue, _engine.Exchange.NextDue);

    public void Take(DateTime now, string asset, in Sample sample) => _engine.Take(now, asset, sample);

    public void Take(DateTime now, string asset, BlockEvent report) => _engine.Take(now, asset, report);

    public void Tick(DateTime now)
    {
        _engine.ExchangeIfDue(now);
        _engine.Tick(now);
    }

    public void Acknowledge(DateTime now, string asset, string alarm) =>
        _engine.Execute(now, new OperatorCommand(OperatorAction.Acknowledge, asset, "operator") { Alarm = alarm });

    private void OnChange(Change change)
    {
        if (change is AlarmChange { Pages: true, Alarm: { } alarm })
        {
            var kind = DisplayText.Name(alarm.Kind);
            Paged?.Invoke(new Page(change.Time, change.Asset, alarm.Block, kind, alarm.Id, alarm.Message));
        }
        else if (change is CommandChange { Command: { } command })
        {
            Commanded?.Invoke(new GroundCommand(change.Asset, command.Block, command.Unit, command.Id));
        }
    }
}
