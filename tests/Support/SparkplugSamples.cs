using System.Text.Json;

namespace Sparewatch.Tests;

/// <summary>Sparkplug B payloads made by Eclipse Tahu's encoder; encode.js, beside them, says what each holds.</summary>
internal static class SparkplugSamples
{
    public static readonly Dictionary<string, byte[]> All = JsonSerializer.Deserialize<Dictionary<string, byte[]>>(
        File.ReadAllText(Repository.PathOf("tests/Ingest.Tests/Payloads/SparkplugMessages/messages.json"))
    );
}
