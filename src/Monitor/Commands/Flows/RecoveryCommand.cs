using System.CommandLine;
using System.Globalization;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Ingest.Flows;
using Sparewatch.Monitor.Analysis.Reports;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary><c>recovery</c>: bounds the probability that a failure is repaired in time.</summary>
internal sealed class RecoveryCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Option<string> _moments = SharedOptions.Text(
        "--moments",
        "a,b,…",
        "The moments of dwell time over critical time, from the first."
    );
    private readonly Option<string> _dwell = SharedOptions.Text(
        "--dwell",
        "file",
        "How long each failure lasted; 'never' for one that was not repaired."
    );
    private readonly Option<string> _critical = SharedOptions.Text(
        "--critical",
        "file",
        "How long a failure may last: a file of samples, or one time such as 6h."
    );
    private readonly Option<string> _dwellColumn = SharedOptions.Text(
        "--dwell-column",
        "heading",
        "The column of the dwell times, if there are several."
    );
    private readonly Option<string> _criticalColumn = SharedOptions.Text(
        "--critical-column",
        "heading",
        "The same for the critical times."
    );
    private readonly Option<int?> _order = NumberOptions.Count(
        "--order",
        $"How many moments to use. Default: all that are given, or {RecoveryRecord.Order} of samples.",
        MomentBounds.MaxMoments
    );
    private readonly FileOptions _fileOptions = new();
    private readonly AnswerOptions _output;

    public RecoveryCommand(Terminal terminal)
        : base("recovery", "Will a failure be repaired in time? Bounds that assume no distribution.")
    {
        _terminal = terminal;
        this.AddOptions(_moments, _dwell, _critical, _order, _dwellColumn, _criticalColumn);
        _fileOptions.AddFormatOptionsTo(this);
        _output = new AnswerOptions(this, terminal, "the bounds against the number of moments");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var answer = Solve(parsed);
        _output.Write(parsed, answer, () => WriteText(answer), () => Chart(answer));
    }

    private Answer Solve(ParseResult parsed)
    {
        var moments = parsed.GetValue(_moments);
        var dwell = parsed.GetValue(_dwell);
        var critical = parsed.GetValue(_critical);
        var order = parsed.GetValue(_order);
        if (moments is not null && dwell is null && critical is null)
        {
            return FromMoments(moments, order);
        }

        if (moments is not null || dwell is null || critical is null)
        {
            throw new BadInputException("give either --moments, or both --dwell and --critical");
        }

        var dwellColumn = parsed.GetValue(_dwellColumn);
        var criticalColumn = parsed.GetValue(_criticalColumn);
        var samples = RecoveryFiles.Read(dwell, critical, dwellColumn, criticalColumn, _fileOptions.Read(parsed));
        return FromSamples(samples, order ?? RecoveryRecord.Order);
    }

    private static Answer FromMoments(string list, int? order)
    {
        var moments = Array.ConvertAll(list.Split(','), ParseMoment);
        var used = order ?? moments.Length;
        if (used > moments.Length || used > MomentBounds.MaxMoments)
        {
            var conflict = order is null ? $"the limit is {MomentBounds.MaxMoments}" : $"--order asks for {order}";
            throw new BadInputException($"--moments gives {moments.Length}, but {conflict}");
        }

        return Tabulate(moments[..used], count => MomentBounds.Of(moments[..count]), sample: null);
    }

    private static double ParseMoment(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var moment))
        {
            return moment;
        }

        throw new BadInputException(
            "--moments must be numbers with commas between, such as 0.2,0.08, "
                + $"but holds '{DisplayText.Printable(text)}'"
        );
    }

    private static Answer FromSamples(RecoverySamples samples, int order)
    {
        var moments = samples.Moments(order);
        var summary = new SampleSummary(
            samples.Restored,
            samples.Missed,
            samples.CriticalTimes,
            samples.InTime,
            samples.ConfidenceLimit,
            samples.CriticalTimes > 1 ? samples.ConfidenceLimitOfBoth : null
        );
        return Tabulate(moments, samples.Bounds, summary);
    }

    /// <summary>Gives the bounds from the first moment, the first two, and so on. The last are the answer.</summary>
    private static Answer Tabulate(double[] moments, Func<int, MomentBounds> boundsOf, SampleSummary? sample)
    {
        var bounds = Enumerable.Range(1, moments.Length).Select(boundsOf).ToList();
        var rows = bounds.Select((each, i) => new Row(Order: i + 1, moments[i], each.Lower, each.Upper));
        var last = bounds[^1];
        return new Answer(last.Lower, last.Upper, last.Order, [.. rows], sample);
    }

    private void WriteText(Answer answer)
    {
        var lower = Percent.Of(answer.Lower);
        var probability =
            answer.Lower == answer.Upper
                ? $"{lower}: every law with these moments gives that"
                : $"{lower} to {Percent.Of(answer.Upper)}, whatever the law with these moments";
        _terminal.Out.WriteLine($"A failure is repaired in time with probability {probability}.");
        if (answer.Sample is { } sample)
        {
            WriteSampleSummary(sample);
        }

        if (answer.MomentsUsed < answer.Orders.Count)
        {
            _terminal.Out.WriteLine(
                $"Moments after number {answer.MomentsUsed} add nothing: within rounding, the earlier ones fix them."
            );
        }

        _terminal.Out.WriteLine();
        _terminal.WriteTable(["Moments", "Last moment", "At least", "At most"], answer.Orders.Select(CellsOf));
    }

    private void WriteSampleSummary(SampleSummary sample)
    {
        var missed = sample.Missed > 0 ? $" ({DisplayText.Number(sample.Missed)} never repaired)" : "";
        _terminal.Out.WriteLine(
            $"The moments are those of {DisplayText.Count(sample.Restored + sample.Missed, "failure")}{missed} and "
                + $"{DisplayText.Count(sample.CriticalTimes, "critical time")}; "
                + $"{Percent.Of(sample.InTime)} of their pairs were in time."
        );
        _terminal.Out.WriteLine(
            $"Failures to come may differ: with {Percent.Of(RecoveryConfidence.Level)} confidence, "
                + $"the probability is at least {Percent.Of(sample.ConfidenceLimit)}."
        );
        if (sample.ConfidenceLimitOfBoth < sample.ConfidenceLimit)
        {
            var limit = Percent.Of(sample.ConfidenceLimitOfBoth.Value);
            _terminal.Out.WriteLine($"If the critical times are only a sample too, it is at least {limit}.");
        }
    }

    private static string[] CellsOf(Row row) =>
        [DisplayText.Number(row.Order), DisplayText.Number(row.Moment), Percent.Of(row.Lower), Percent.Of(row.Upper)];

    private static ChartFile Chart(Answer answer)
    {
        var band = new List<(double X, double Low, double High)>();
        var ends = new List<(double X, double Y)>();
        foreach (var (index, row) in answer.Orders.Index())
        {
            band.Add((index, row.Lower, row.Upper));
            ends.Add((index, row.Lower));
            ends.Add((index, row.Upper));
        }

        List<ChartSeries> series =
        [
            new ChartBand("Possible", band),
            new ChartPoints("", ends) { Colour = ChartSeries.FirstColour },
        ];
        if (answer.Sample is { } sample)
        {
            var limit = sample.ConfidenceLimit;
            var lastIndex = answer.Orders.Count - 1;
            var name = $"{Percent.Of(RecoveryConfidence.Level)} confidence limit";
            series.Add(new ChartLine(name, [(0, limit), (lastIndex, limit)]) { Dashed = true });
        }

        return new ChartFile("Repair in time", "Moments used", "Probability", series)
        {
            Categories = [.. answer.Orders.Select(row => DisplayText.Number(row.Order))],
        };
    }

    /// <summary>The bounds that the moments up to one order give.</summary>
    private sealed record Row(
        [property: JsonPropertyName("order")] int Order,
        [property: JsonPropertyName("moment")] double Moment,
        [property: JsonPropertyName("lower")] double Lower,
        [property: JsonPropertyName("upper")] double Upper
    );

    private sealed record SampleSummary(
        [property: JsonPropertyName("restored")] int Restored,
        [property: JsonPropertyName("missed")] int Missed,
        [property: JsonPropertyName("critical_times")] int CriticalTimes,
        [property: JsonPropertyName("in_time")] double InTime,
        [property: JsonPropertyName("confidence_limit")] double ConfidenceLimit,
        [property: JsonPropertyName("confidence_limit_of_both")] double? ConfidenceLimitOfBoth
    );

    private sealed record Answer(
        [property: JsonPropertyName("lower")] double Lower,
        [property: JsonPropertyName("upper")] double Upper,
        [property: JsonPropertyName("moments_used")] int MomentsUsed,
        [property: JsonPropertyName("orders")] List<Row> Orders,
        [property: JsonPropertyName("sample")] SampleSummary? Sample
    );
}
