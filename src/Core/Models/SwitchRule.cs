namespace Sparewatch.Core.Models;

/// <summary>Says what makes a switch due.</summary>
internal enum SwitchPolicy
{
    /// <summary>One sample passes the switch limit.</summary>
    Raw,

    /// <summary>The expected value passes the switch limit.</summary>
    Expected,

    /// <summary>The expected value passes the switch limit, or the forecast's switch-by time is near.</summary>
    Predictive,
}

/// <summary>Says whether Sparewatch only advises a switch, or also commands it.</summary>
internal enum SwitchMode
{
    Advise,
    Command,
}

/// <summary>Says when and how a block is switched to a reserve.</summary>
/// <param name="Margin">The share of the forecast remaining life to use before switching.</param>
internal sealed record SwitchRule(
    SwitchPolicy Policy = SwitchPolicy.Predictive,
    double Margin = 0.8,
    SwitchMode Mode = SwitchMode.Advise
)
{
    /// <summary>How long a switch command may wait for delivery.</summary>
    public TimeSpan Expires { get; init; } = TimeSpan.FromHours(1);
}
