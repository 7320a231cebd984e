using Sparewatch.Core.Models;

namespace Sparewatch.Monitor.Settings;

/// <summary>What an account may do.</summary>
internal enum Role
{
    /// <summary>Reads and subscribes.</summary>
    Viewer,

    /// <summary>Also gives commands, replaces the model and publishes.</summary>
    Operator,
}

/// <summary>Somebody who may sign in to the console, the API and the embedded broker.</summary>
internal sealed record Account(string Name, Role Role, PasswordHash Password)
{
    /// <summary>Says why this cannot name an account, or returns null when it can.</summary>
    public static string? NameFault(string name)
    {
        if (Names.Fault(name) is { } fault)
        {
            return fault;
        }

        // HTTP Basic authentication ends the name at its first colon.
        if (name.Contains(':') || name != name.Trim())
        {
            return "an account's name has no colon, and no space at either end";
        }

        return null;
    }
}
