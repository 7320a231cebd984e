using Sparewatch.Core.Models;

namespace Sparewatch.Monitor.Settings;

internal enum Role
{
    /// <summary>Reads and subscribes.</summary>
    Viewer,

    /// <summary>Also gives commands, replaces the model and publishes.</summary>
    Operator,
}

internal sealed record Account(string Name, Role Role, PasswordHash Password)
{
    /// <summary>Why this cannot name an account, or null when it can. HTTP ends the name at its first colon.</summary>
    public static string? NameFault(string name) =>
        Names.Fault(name)
        ?? (
            name.Contains(':') || name != name.Trim()
                ? "an account's name has no colon, and no space at either end"
                : null
        );
}
