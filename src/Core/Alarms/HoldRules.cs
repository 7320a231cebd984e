using Sparewatch.Core.Health;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>The steps of <see cref="PagePolicy"/> that need an asset's blocks as well as its alarms.</summary>
internal sealed class HoldRules
{
    public HoldRules(BlockMonitor[] blocks, AssetState asset, CompiledModel compiled)
    {
        var confirmation = new Confirmation(blocks, asset, compiled);
        Maintenance = new MaintenanceRules(asset, new MaintenanceMonitor(blocks, asset, compiled), confirmation);
        Import = new ImportRules(asset, confirmation);
    }

    public MaintenanceRules Maintenance { get; }

    public ImportRules Import { get; }
}
