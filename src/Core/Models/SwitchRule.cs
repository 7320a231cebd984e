namespace Sparewatch.Core.Models;

internal enum SwitchPolicy
{
    Raw,
    Expected,
    Predictive,
}

internal enum SwitchMode
{
    Advise,
    Command,
}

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
