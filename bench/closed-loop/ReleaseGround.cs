using System.Reflection;
using System.Runtime.Loader;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Loop;
using YamlDotNet.Serialization;

namespace Sparewatch.Bench.ClosedLoop;

/// <summary>
/// The engine of the first release, loaded beside this build's. It knows nothing of named units, so it is sent the
/// active unit's samples under the parameter's channel, as a ground system would arrange it.
/// </summary>
internal sealed class ReleaseGround : IGround
{
    private const string AdapterFile = "Sparewatch.Bench.dll";

    private readonly dynamic _engine;
    private readonly Dictionary<string, (string Block, int Unit, string Parameter)> _ownChannels = [];
    private readonly HashSet<string?> _activeChannels;
    private readonly Dictionary<string, int> _activeUnits = [];

    public ReleaseGround(Type engine, AssetModel model, SwitchPolicy policy)
    {
        _activeChannels = [.. model.Blocks.Select(block => block.ActiveChannel)];
        foreach (var block in model.Blocks)
        {
            foreach (var (number, unit) in block.Units.Index())
            {
                foreach (var (parameter, channel) in unit.Channels)
                {
                    _ownChannels[channel] = (block.Id, number, parameter);
                }
            }
        }

        var paged = (DateTime time, string asset, string? block, string kind, string alarm, string message) =>
            Paged?.Invoke(new Page(time, asset, block, kind, alarm, message));
        var commanded = (string asset, string block, int unit, string id) =>
            Commanded?.Invoke(new GroundCommand(asset, block, unit, id));
        _engine = Activator.CreateInstance(engine, InReleasedKeys(model.Text), $"{policy}", paged, commanded)!;
    }

    public event Action<Page>? Paged;

    public event Action<GroundCommand>? Commanded;

    public DateTime NextDue => _engine.NextDue;

    /// <summary>
    /// Loads the adapter in release/ with the release's own assemblies, which have the names of ours.
    /// </summary>
    public static Type LoadEngine(string folder)
    {
        var adapter = Path.GetFullPath(Path.Combine(folder, AdapterFile));
        if (!File.Exists(adapter))
        {
            throw new BadInputException($"{adapter} is not there; run bench/closed-loop/release/build.sh {folder}");
        }

        return new ReleaseContext(adapter).LoadFromAssemblyPath(adapter).GetExportedTypes().Single();
    }

    public void Take(DateTime now, string asset, in Sample sample)
    {
        var channel = sample.Channel;
        if (_ownChannels.TryGetValue(channel, out var own))
        {
            channel = own.Unit == _activeUnits.GetValueOrDefault(own.Block) ? own.Parameter : null;
        }

        if (channel is not null && !_activeChannels.Contains(channel))
        {
            _engine.TakeSample(now, asset, channel, sample.Time, sample.Value, sample.Text);
        }
    }

    public void Take(DateTime now, string asset, BlockEvent report)
    {
        if (report is { Type: EventType.Switched, Block: { } block, Unit: { } unit })
        {
            _activeUnits[block] = unit;
        }

        if (report.Type == EventType.Replaced)
        {
            _engine.Replace(now, asset, report.Time, report.Block, report.Unit.GetValueOrDefault());
            return;
        }

        _engine.TakeEvent(
            now,
            asset,
            report.Time,
            report.Block,
            $"{report.Type}",
            report.Id,
            report.Unit,
            report.Permanent
        );
    }

    public void Tick(DateTime now) => _engine.Tick(now);

    public void Acknowledge(DateTime now, string asset, string alarm) => _engine.Acknowledge(now, asset, alarm);

    /// <summary>
    /// The model without <c>valid</c> and <c>active</c>, and with <c>reserves</c> in place of <c>units</c>.
    /// </summary>
    private static string InReleasedKeys(string text)
    {
        var model = new Deserializer().Deserialize<Dictionary<object, object>>(text);
        foreach (var block in MappingsIn(model["blocks"]))
        {
            block.Remove("active");
            if (block.Remove("units", out var units))
            {
                block["reserves"] = ((List<object>)units).Count - 1;
            }

            foreach (var parameter in MappingsIn(block.GetValueOrDefault("parameters")))
            {
                parameter.Remove("valid");
            }
        }

        return new Serializer().Serialize(model);
    }

    private static IEnumerable<Dictionary<object, object>> MappingsIn(object? list) =>
        (list as List<object> ?? []).Cast<Dictionary<object, object>>();

    private sealed class ReleaseContext(string adapter) : AssemblyLoadContext
    {
        private readonly AssemblyDependencyResolver _dependencies = new(adapter);

        protected override Assembly? Load(AssemblyName assemblyName) =>
            _dependencies.ResolveAssemblyToPath(assemblyName) is { } path ? LoadFromAssemblyPath(path) : null;
    }
}
