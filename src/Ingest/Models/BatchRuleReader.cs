using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>batches</c>.</summary>
internal static class BatchRuleReader
{
    public static BatchRule Read(YamlValue? section)
    {
        var rule = new BatchRule();
        if (section is null)
        {
            return rule;
        }

        var errorsBefore = section.Errors.Count;
        var keys = section.Mapping("method", "h0", "h1", "h2", "d", "reorder_window");
        rule = new BatchRule
        {
            Method = ReadMethod(keys["method"]) ?? rule.Method,
            H0 = keys["h0"]?.Duration() ?? rule.H0,
            H1 = keys["h1"]?.Duration() ?? rule.H1,
            H2 = keys["h2"]?.Duration() ?? rule.H2,
            D = keys["d"]?.Integer(1, BatchRule.MaxD) ?? rule.D,
            ReorderWindow = keys["reorder_window"]?.Duration(allowZero: true, maxYears: 1) ?? rule.ReorderWindow,
        };

        // Comparing a default that stands in for an unreadable value would only mislead.
        if (section.Errors.Count == errorsBefore)
        {
            foreach (var (constant, message) in rule.Faults(name => keys[name] is not null))
            {
                (keys[constant] ?? section).Error(message);
            }
        }

        return rule;
    }

    private static BatchMethod? ReadMethod(YamlValue? method)
    {
        if (method?.Scalar == "auto")
        {
            method.Error(
                "auto needs a whole log: run 'sparewatch batches FILE' and paste the constants that it prints"
            );
            return null;
        }

        return method?.Choice<BatchMethod>();
    }
}
