using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The results of <c>batches</c> as JSON, CSV and a chart.</summary>
internal static class BatchesFiles
{
    /// <summary>The fitted law is drawn in this many steps, which looks smooth.</summary>
    private const int LawSteps = 100;

    /// <summary>A distribution is thinned to about this many points, so that a long log gives a small chart.</summary>
    private const int MaxDistributionPoints = 500;

    public static object Document(List<FlowAnalysis> analyses, BatchRule? suggested, RowCounts counts) =>
        new
        {
            Input = counts,
            SuggestedRule = ModelSection(suggested),
            Flows = analyses.Select(analysis => new
            {
                Asset = analysis.Flow.Asset,
                Failures = analysis.Flow.Failures.Length,
                Verdict = analysis.Verdict,
                Rule = ModelSection(analysis.Grouping.Rule),
                TestsBefore = analysis.Before,
                TestsAfter = analysis.Grouping.Tests,
                IntervalLaws = analysis.IntervalLaws,
                SizeLaws = analysis.SizeLaws,
                PeriodSeconds = analysis.Period.TotalSeconds,
                Count = analysis.Count,
                Principals = analysis.Principals,
                Maintenance = analysis.Maintenance,
                Ungrouped = analysis
                    .Flow.Failures.Take(analysis.Grouping.Ungrouped)
                    .Select(failure => new { Time = failure.Time, Block = failure.Block }),
                Batches = analysis.Grouping.Batches.Select(batch => new
                {
                    Start = batch.Start,
                    End = batch.End,
                    Size = batch.Size,
                    Principal = batch.Principal,
                    Blocks = batch.Blocks,
                }),
            }),
        };

    /// <summary>The rule as the keys of a model's <c>batches</c>.</summary>
    public static Dictionary<string, object>? ModelSection(BatchRule? rule)
    {
        if (rule is null)
        {
            return null;
        }

        var keys = BatchRule.ConstantsOf(rule.Method).Prepend("method");
        return keys.ToDictionary(key => key, key => ValueOf(rule, key));
    }

    public static CsvFile Csv(List<FlowAnalysis> analyses) =>
        new(["asset", "start", "end", "size", "principal", "blocks"], analyses.SelectMany(RowsOf));

    /// <summary>
    /// Draws the distribution of the intervals. On a logarithmic axis, cascades show as a first step, which grouping
    /// removes.
    /// </summary>
    public static ChartFile Chart(FlowAnalysis analysis)
    {
        var ungrouped = new Grouping(analysis.Flow, null);
        var before = Distribution(ungrouped.Intervals());
        var after = Distribution(analysis.Grouping.Intervals());
        List<ChartSeries> series = [new ChartLine("Between failures", before) { Steps = true }];
        if (analysis.Grouping.Rule is not null)
        {
            series.Add(new ChartLine("Between principals", after) { Steps = true });
        }

        if (analysis.IntervalLaws is [var law, ..])
        {
            var seconds = Enumerable
                .Range(0, LawSteps + 1)
                .Select(step => after[0].X * Math.Pow(after[^1].X / after[0].X, step / (double)LawSteps));
            var curve = seconds.Select(x => (x, law.Cdf(x)));
            series.Add(new ChartLine($"Fitted {law.Law} law", [.. curve]) { Dashed = true });
        }

        return new ChartFile($"Intervals of {analysis.Flow.Asset}", "Interval, s", "Cumulative share", series)
        {
            LogX = true,
        };
    }

    private static object ValueOf(BatchRule rule, string key) =>
        key switch
        {
            "method" => BatchRule.NameOf(rule.Method),
            "d" => rule.D,
            "h0" => Durations.Exact(rule.H0),
            "h1" => Durations.Exact(rule.H1),
            _ => Durations.Exact(rule.H2),
        };

    private static IEnumerable<object?[]> RowsOf(FlowAnalysis analysis)
    {
        foreach (var batch in analysis.Grouping.Batches)
        {
            var blocks = string.Join("; ", batch.Blocks);
            yield return [analysis.Flow.Asset, batch.Start, batch.End, batch.Size, batch.Principal, blocks];
        }
    }

    /// <summary>The empirical cumulative distribution.</summary>
    private static List<(double X, double Y)> Distribution(double[] intervals)
    {
        Array.Sort(intervals);
        var stride = 1 + (intervals.Length / MaxDistributionPoints);
        var points = intervals.Select((interval, i) => (interval, (i + 1.0) / intervals.Length));
        return [.. points.Where((_, i) => i % stride == 0 || i == intervals.Length - 1)];
    }
}
