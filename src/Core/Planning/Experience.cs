using System.Text.Json.Serialization;

namespace Sparewatch.Core.Planning;

/// <summary>The evidence for a failure rate: watched hours of operation, and the permanent failures in them.</summary>
internal readonly record struct Experience(
    [property: JsonPropertyName("hours")] double Hours,
    [property: JsonPropertyName("failures")] int Failures
)
{
    public static Experience operator +(Experience first, Experience second) =>
        new(first.Hours + second.Hours, first.Failures + second.Failures);

    public static Experience operator -(Experience whole, Experience part) =>
        new(whole.Hours - part.Hours, whole.Failures - part.Failures);
}
