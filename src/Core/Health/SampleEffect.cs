namespace Sparewatch.Core.Health;

/// <summary>Says what a sample changed.</summary>
[Flags]
internal enum SampleEffect
{
    None = 0,

    /// <summary>The sample is past a different limit than the previous sample.</summary>
    Level = 1,

    /// <summary>The state changed, or the switch condition, or whether the parameter can be evaluated.</summary>
    State = 2,
}
