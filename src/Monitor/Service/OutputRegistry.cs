namespace Sparewatch.Monitor.Service;

/// <summary>Lists the service's outputs for the parts that report on them.</summary>
/// <remarks>
/// The outputs need the write loop, which in turn reports their faults. Constructors cannot express that circle, so
/// the host fills this list after it has created both, and before either runs.
/// </remarks>
internal sealed class OutputRegistry
{
    public IReadOnlyList<Output> All { get; set; } = [];
}
