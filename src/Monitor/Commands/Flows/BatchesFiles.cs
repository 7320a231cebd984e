using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The results of <c>batches</c> as JSON, CSV and a chart.</summary>
internal static class BatchesFiles
{
    public static object Document(List<FlowAnalysis> analyses, BatchRule? shared, RowCounts counts) =>
        new
        {
            Input = counts,
            SuggestedRule = Section(shared),
            Flows = analyses.Select(analysis => new
            {
                Asset = analysis.Flow.Asset,
                Failures = analysis.Flow.Failures.Length,
                Verdict = analysis.Verdict,
                Rule = Section(analysis.Grouping.Rule),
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
    public static Dictionary<string, object>? Section(BatchRule? rule)
    {
        if (rule is null)
        {
            return null;
        }

        return BatchRule
            .ConstantsOf(rule.Method)
            .Prepend("method")
            .ToDictionary(
                key => key,
                object (key) =>
                    key switch
                    {
                        "method" => BatchRule.NameOf(rule.Method),
                        "d" => rule.D,
                        _ => Durations.Exact(
                            key == "h0" ? rule.H0
                            : key == "h1" ? rule.H1
                            : rule.H2
                        ),
                    }
            );
    }

    public static CsvFile Csv(List<FlowAnalysis> analyses) =>
        new(
            ["asset", "start", "end", "size", "principal", "blocks"],
            analyses.SelectMany(analysis =>
                analysis.Grouping.Batches.Select(batch =>
                    new object?[]
                    {
                        analysis.Flow.Asset,
                        batch.Start,
                        batch.End,
                        batch.Size,
                        batch.Principal,
                        string.Join("; ", batch.Blocks),
                    }
                )
            )
        );

    /// <summary>On a logarithmic axis, cascades show as a first step in the distribution of the intervals, which grouping removes.</summary>
    public static ChartFile Chart(FlowAnalysis analysis)
    {
        var before = Distribution(new Grouping(analysis.Flow, null).Intervals());
        var after = Distribution(analysis.Grouping.Intervals());
        List<ChartSeries> series = [new ChartLine("Between failures", before) { Steps = true }];
        if (analysis.Grouping.Rule is not null)
        {
            series.Add(new ChartLine("Between principals", after) { Steps = true });
        }

        if (analysis.IntervalLaws is [var law, ..])
        {
            var seconds = Enumerable
                .Range(0, 101)
                .Select(step => after[0].X * Math.Pow(after[^1].X / after[0].X, step / 100.0));
            series.Add(
                new ChartLine($"Fitted {law.Law} law", [.. seconds.Select(x => (x, law.Cdf(x)))]) { Dashed = true }
            );
        }

        return new ChartFile($"Intervals of {analysis.Flow.Asset}", "Interval, s", "Cumulative share", series)
        {
            LogX = true,
        };
    }

    private static List<(double X, double Y)> Distribution(double[] intervals)
    {
        Array.Sort(intervals);
        var stride = 1 + (intervals.Length / 500);
        return
        [
            .. intervals
                .Select((interval, i) => (interval, (i + 1.0) / intervals.Length))
                .Where((_, i) => i % stride == 0 || i == intervals.Length - 1),
        ];
    }
}
