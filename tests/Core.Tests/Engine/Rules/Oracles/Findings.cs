namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

internal sealed record Breach(DateTime Time, string Claim, string Subject);

/// <summary>What an oracle found in one run: the claims that it could put to the test, and those that failed.</summary>
internal sealed class Findings
{
    public HashSet<string> Tested { get; } = [];

    public List<Breach> Breaches { get; } = [];

    public void Expect(bool holds, string claim, DateTime time, object subject)
    {
        Tested.Add(claim);
        if (!holds)
        {
            Breaches.Add(new Breach(time, claim, $"{subject}"));
        }
    }
}
