namespace Sparewatch.Ingest.Drafts;

/// <summary>Turns a count into random-looking bits, so that the same data always gives the same draft.</summary>
/// <remarks>This is the output function of the SplitMix64 generator, with its published constants.</remarks>
internal static class SplitMix64
{
    public static ulong Of(ulong count)
    {
        var bits = count * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
