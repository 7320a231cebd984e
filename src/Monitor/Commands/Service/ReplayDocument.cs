using Sparewatch.Core.Alarms;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>What <c>replay --json</c> prints: the final status with every alarm, and what would have gone out.</summary>
internal sealed record ReplayDocument(
    IReadOnlyList<AssetStatus> Assets,
    IReadOnlyList<Alarm> Alarms,
    InputStatus Input,
    IReadOnlyList<ReplayedPage> Pages,
    IReadOnlyList<ReplayedCommand> Commands
);

/// <param name="Alarm">The alarm's id.</param>
/// <param name="Message">As it read then.</param>
internal sealed record ReplayedPage(
    DateTime Time,
    string Asset,
    string? Block,
    AlarmKind Kind,
    Severity Severity,
    string Alarm,
    string Message,
    string Reason
);

internal sealed record ReplayedCommand(
    DateTime Time,
    string Asset,
    string Block,
    int Unit,
    string Id,
    DateTime Expires,
    string Reason
);
