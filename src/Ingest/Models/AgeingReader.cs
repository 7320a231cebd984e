using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the <c>ageing</c> of a model or a block.</summary>
internal static class AgeingReader
{
    // These bounds are far outside any real limit, and keep zero out of the ratios.
    private const double MinDeviation = 1e-6;
    private const double MaxDeviation = 1e6;

    public static Ageing Read(YamlValue? section, Ageing inherited)
    {
        if (section is null)
        {
            return inherited;
        }

        var keys = section.Mapping("dangerous", "switch", "critical");
        var ageing = new Ageing(
            keys["critical"]?.Number(MinDeviation, MaxDeviation) ?? inherited.Critical,
            ReadLimit(keys["dangerous"]) ?? inherited.Dangerous,
            ReadLimit(keys["switch"]) ?? inherited.Switch
        );
        if (ageing.Dangerous?.Deviation > ageing.Critical || ageing.Switch?.Deviation > ageing.Critical)
        {
            section.Error(
                "the dangerous and switch limits must be ages, such as 10000h, "
                    + $"or deviations within the critical limit, {DisplayText.Number(ageing.Critical)}"
            );
        }

        return ageing;
    }

    private static AgeingLimit? ReadLimit(YamlValue? limit)
    {
        if (limit is null)
        {
            return null;
        }

        var hasTimeUnit = limit.Scalar is [.., var last] && char.IsLetter(last);
        if (hasTimeUnit)
        {
            return new AgeingLimit(Deviation: null, limit.Duration());
        }

        return new AgeingLimit(limit.Number(MinDeviation), Age: null);
    }
}
