using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Settings that pass from the model to its blocks and on to their parameters.</summary>
internal sealed record Inherited(TimeSpan StaleAfter, Persistence Persistence, Ageing Ageing)
{
    public Inherited With(YamlValue? persistence, YamlValue? staleAfter = null) =>
        new(staleAfter?.Duration() ?? StaleAfter, persistence is null ? Persistence : Read(persistence), Ageing);

    private static Persistence Read(YamlValue persistence)
    {
        if (persistence.Scalar?.Any(char.IsLetter) == true)
        {
            return new Persistence(2, persistence.Duration() ?? default);
        }

        return new Persistence(persistence.Integer(1, 1_000_000) ?? 1);
    }
}
