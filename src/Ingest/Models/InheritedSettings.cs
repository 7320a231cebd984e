using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Settings that pass from the model to its blocks and on to their parameters.</summary>
internal sealed record InheritedSettings(TimeSpan StaleAfter, Persistence Persistence, Ageing Ageing)
{
    /// <summary>A persistence that is given as a duration still needs two samples to span it.</summary>
    private const int SamplesForDuration = 2;

    private const int MaxPersistenceSamples = 1_000_000;

    /// <summary>Overrides the settings that are given.</summary>
    public InheritedSettings With(YamlValue? persistence, YamlValue? staleAfter = null) =>
        this with
        {
            StaleAfter = staleAfter?.Duration() ?? StaleAfter,
            Persistence = persistence is null ? Persistence : ReadPersistence(persistence),
        };

    private static Persistence ReadPersistence(YamlValue persistence)
    {
        var hasTimeUnit = persistence.Scalar?.Any(char.IsLetter) == true;
        if (hasTimeUnit)
        {
            return new Persistence(SamplesForDuration, persistence.Duration() ?? default);
        }

        return new Persistence(persistence.Integer(1, MaxPersistenceSamples) ?? 1);
    }
}
