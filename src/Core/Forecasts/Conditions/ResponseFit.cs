using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>Splits a channel's history into the effect of its conditions and a slow change with time, its wear.</summary>
/// <remarks>
/// This is an additive model: the value is a broken line of time, plus one of each condition, plus a product for each
/// pair of conditions. It is fitted by penalised least squares, with weights that fade for outliers. Wear is slow, so
/// whatever the load does within days decides its effect. The penalties decide only where the data cannot. Values are in
/// units of the distance to the limit. The constants are tuned; see docs/methods/conditions.md.
/// </remarks>
internal sealed class ResponseFit
{
    /// <summary>The fewest cells that are worth a fit.</summary>
    public const int MinCells = 4;

    private const int WearSegments = 12;
    private const int CurveSegments = 8;
    private const int ReweightedFits = 3;

    /// <summary>No cell is trusted more closely than this, since the model itself is not exact.</summary>
    private const double MinResidual = 0.015;

    /// <summary>A cell has half its weight at this many median residuals.</summary>
    private const double HalfWeightResiduals = 4;

    // The standard deviations that the penalties stand for: of the wear over the whole history, of a condition's effect
    // over its scale, of the change of that slope from one segment to the next, and of an interaction.
    private const double WearDeviation = 0.2;
    private const double SlopeDeviation = 3;
    private const double BendDeviation = 0.3;
    private const double InteractionDeviation = 0.5;

    /// <summary>A condition that moves by a few percent of its size is not expected to move the value far.</summary>
    private const double MinScaleShare = 0.5;

    /// <summary>A shorter segment than this share of a condition's scale would only fit its noise.</summary>
    private const double MinSegment = 0.02;

    /// <summary>This fixes the level of each curve, which the data leaves open.</summary>
    private const double LevelPenalty = 1e-6;

    /// <summary>The first conditions are those of this first share of the lead time.</summary>
    private const double FirstLeadShare = 0.5;

    /// <summary>The present conditions are those of this last share of the lead time.</summary>
    private const double PresentLeadShare = 0.25;

    // The reference moves from the first conditions to harsher present ones as the wear grows between these shares.
    private const double MinWearToFollow = 0.1;
    private const double FullWearToFollow = 0.2;

    private readonly ConditionCell[] _cells;
    private readonly WearScale _scale;
    private readonly double _unit;
    private readonly BrokenLine _wear;
    private readonly ConditionResponse _response;

    /// <summary>The column of each curve's first knot. The wear's knots come first, and the interactions last.</summary>
    private readonly int[] _firstColumns;
    private readonly int _columns;

    private ResponseFit(ConditionCell[] cells, WearScale scale)
    {
        _cells = cells;
        _scale = scale;
        var spread = cells.Max(cell => cell.Bin.Value) - cells.Min(cell => cell.Bin.Value);
        _unit = double.IsFinite(scale.Range) ? scale.Range : Math.Max(spread, float.Epsilon);
        _wear = LineOn([.. Enumerable.Range(0, WearSegments + 1).Select(knot => knot / (double)WearSegments)]);

        var conditions = Enumerable.Range(0, scale.Parameter.Conditions.Count).ToArray();
        var ranges = Array.ConvertAll(conditions, condition => ConditionRange.Of(cells, condition));
        _response = new ConditionResponse(
            Array.ConvertAll(ranges, range => range.Middle),
            Array.ConvertAll(ranges, range => range.Scale(MinScaleShare)),
            Array.ConvertAll(ranges, range => LineOn(KnotsOf(range))),
            [
                .. conditions.SelectMany(
                    first => conditions[(first + 1)..],
                    (first, second) => new Interaction(first, second, 0)
                ),
            ],
            Reference: 0
        );

        _firstColumns = new int[conditions.Length];
        _columns = _wear.Knots.Length;
        foreach (var condition in conditions)
        {
            _firstColumns[condition] = _columns;
            _columns += _response.Curves[condition].Knots.Length;
        }

        _columns += _response.Interactions.Length;
    }

    private int FirstInteractionColumn => _columns - _response.Interactions.Length;

    /// <param name="cells">They are in time order.</param>
    /// <returns>Null if the values are too wild to fit.</returns>
    public static ConditionResponse? Of(ConditionCell[] cells, WearScale scale)
    {
        var response = new ResponseFit(cells, scale).Fit();
        return double.IsFinite(response.Reference) ? response : null;
    }

    private static BrokenLine LineOn(double[] knots) => new(knots, new double[knots.Length]);

    /// <summary>Values beyond the usual range get a segment of their own, so that a wild one bends no other.</summary>
    private static double[] KnotsOf(ConditionRange range)
    {
        var scale = range.Scale(MinScaleShare);
        var width = Math.Max((range.High - range.Low) / scale, MinSegment);
        var segments = Math.Min(CurveSegments, (int)(width / MinSegment));
        var knots = Enumerable.Range(0, segments + 1).Select(knot => (width * knot / segments) - (width / 2)).ToList();
        var lowest = (range.Min - range.Middle) / scale;
        var highest = (range.Max - range.Middle) / scale;
        if (lowest < knots[0] - MinSegment)
        {
            knots.Insert(0, lowest);
        }

        if (highest > knots[^1] + MinSegment)
        {
            knots.Add(highest);
        }

        return [.. knots];
    }

    /// <summary>Adds a weighted row to the normal equations' matrix.</summary>
    private static void AddRow(double[][] gram, double weight, params ReadOnlySpan<Term> terms)
    {
        foreach (var row in terms)
        {
            foreach (var column in terms)
            {
                gram[row.Column][column.Column] += weight * row.Factor * column.Factor;
            }
        }
    }

    private static double PenaltyFor(double deviation) => 1 / (deviation * deviation);

    private static double[] WeightsFor(double[] residuals)
    {
        var sizes = Array.ConvertAll(residuals, Math.Abs);
        Array.Sort(sizes);
        var usual = Math.Max(sizes[sizes.Length / 2], MinResidual);
        var halfWeightAt = HalfWeightResiduals * usual;
        return Array.ConvertAll(residuals, residual => PenaltyFor(usual) / (1 + Math.Pow(residual / halfWeightAt, 2)));
    }

    private ConditionResponse Fit()
    {
        var rows = Array.ConvertAll(_cells, RowOf);
        var origin = _cells[_cells.Length / 2].Bin.Value;
        var targets = Array.ConvertAll(_cells, cell => (cell.Bin.Value - origin) / _unit);
        var residuals = new double[rows.Length];
        double[] solution = [];
        for (var fit = 0; fit < ReweightedFits; fit++)
        {
            solution = Solve(rows, targets, WeightsFor(residuals));
            for (var i = 0; i < rows.Length; i++)
            {
                residuals[i] = targets[i];
                foreach (var (column, factor) in rows[i])
                {
                    residuals[i] -= factor * solution[column];
                }
            }
        }

        foreach (var (curve, firstColumn) in _response.Curves.Zip(_firstColumns))
        {
            for (var knot = 0; knot < curve.Knots.Length; knot++)
            {
                curve.Values[knot] = _unit * solution[firstColumn + knot];
            }
        }

        var interactions = _response.Interactions.Select(
            (pair, i) => pair with { Weight = _unit * solution[FirstInteractionColumn + i] }
        );
        var response = _response with { Interactions = [.. interactions] };
        return response with { Reference = ReferenceOf(response, wear: solution[WearSegments] - solution[0]) };
    }

    /// <summary>
    /// Wear is judged under the unit's first conditions. But a unit that plainly wears will reach its limit sooner if
    /// the present ones push the same way, so then those count.
    /// </summary>
    private double ReferenceOf(ConditionResponse response, double wear)
    {
        var firstUntil = _cells[0].Bin.Time + (FirstLeadShare * _scale.LeadSeconds);
        var presentFrom = _cells[^1].Bin.Time - (PresentLeadShare * _scale.LeadSeconds);
        var first = MeanEffect(response, Array.FindAll(_cells, cell => cell.Bin.Time <= firstUntil));
        var present = MeanEffect(response, Array.FindAll(_cells, cell => cell.Bin.Time >= presentFrom));
        if (!_scale.Envelope.HasLimits || (present - first) * wear <= 0)
        {
            return first;
        }

        var share = (Math.Abs(wear) - MinWearToFollow) / (FullWearToFollow - MinWearToFollow);
        return double.Lerp(first, present, Math.Clamp(share, 0, 1));
    }

    private static double MeanEffect(ConditionResponse response, ConditionCell[] cells) =>
        cells.Sum(cell => cell.Bin.Count * response.EffectOf(cell.Conditions))
        / cells.Sum(cell => (double)cell.Bin.Count);

    private Term[] RowOf(ConditionCell cell)
    {
        var span = Math.Max(_cells[^1].Bin.Time - _cells[0].Bin.Time, double.Epsilon);
        var (knot, share) = _wear.Locate((cell.Bin.Time - _cells[0].Bin.Time) / span);
        List<Term> terms = [new(knot, 1 - share), new(knot + 1, share)];
        for (var i = 0; i < _firstColumns.Length; i++)
        {
            (knot, share) = _response.Curves[i].Locate(_response.Scaled(cell.Conditions, i));
            terms.Add(new(_firstColumns[i] + knot, 1 - share));
            terms.Add(new(_firstColumns[i] + knot + 1, share));
        }

        for (var i = 0; i < _response.Interactions.Length; i++)
        {
            var (first, second, _) = _response.Interactions[i];
            var product = _response.Scaled(cell.Conditions, first) * _response.Scaled(cell.Conditions, second);
            terms.Add(new(FirstInteractionColumn + i, product));
        }

        return [.. terms];
    }

    private double[] Solve(Term[][] rows, double[] targets, double[] weights)
    {
        var gram = Penalties();
        var moment = new double[_columns];
        for (var i = 0; i < rows.Length; i++)
        {
            AddRow(gram, weights[i], rows[i]);
            foreach (var (column, factor) in rows[i])
            {
                moment[column] += weights[i] * factor * targets[i];
            }
        }

        return Cholesky.Solve(gram, moment);
    }

    private double[][] Penalties()
    {
        double[][] gram = [.. Enumerable.Range(0, _columns).Select(_ => new double[_columns])];
        for (var knot = 0; knot < WearSegments; knot++)
        {
            AddRow(gram, WearSegments * PenaltyFor(WearDeviation), new(knot, -1), new(knot + 1, 1));
        }

        foreach (var (curve, firstColumn) in _response.Curves.Zip(_firstColumns))
        {
            PenaliseCurve(gram, curve.Knots, firstColumn);
        }

        for (var column = FirstInteractionColumn; column < _columns; column++)
        {
            gram[column][column] += PenaltyFor(InteractionDeviation);
        }

        for (var column = _wear.Knots.Length; column < _columns; column++)
        {
            gram[column][column] += LevelPenalty;
        }

        return gram;
    }

    private static void PenaliseCurve(double[][] gram, double[] knots, int firstColumn)
    {
        var segments = knots.Length - 1;
        for (var i = 0; i < segments; i++)
        {
            // These factors turn the values at the knots into the slopes of this segment and of the one before.
            var column = firstColumn + i;
            var after = 1 / (knots[i + 1] - knots[i]);
            AddRow(gram, PenaltyFor(SlopeDeviation) / segments, new(column, -after), new(column + 1, after));
            if (i > 0)
            {
                var before = 1 / (knots[i] - knots[i - 1]);
                AddRow(
                    gram,
                    PenaltyFor(BendDeviation),
                    new(column - 1, before),
                    new(column, -before - after),
                    new(column + 1, after)
                );
            }
        }
    }

    /// <summary>One entry of a sparse row.</summary>
    private readonly record struct Term(int Column, double Factor);
}
