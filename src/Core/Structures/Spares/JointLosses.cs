using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Spares;

/// <summary>One way in which the sharers can end, with the events' probabilities if they do.</summary>
internal readonly record struct LossCase(double Weight, double[] Events);

/// <summary>The joint distribution of which blocks are lost, among all those that share stores.</summary>
/// <remarks>
/// A decision diagram needs independent events, and these losses are not. So a diagram is evaluated once for each set
/// of lost sharers, and the results are weighed. A sharer's event may have another probability than its loss. A common
/// cause takes a share of it, so then a loss counts as the block's own only at random. Damage adds to it, so then a
/// block that lasts is lost at random. Either way the event keeps the probability that it was given.
/// </remarks>
internal sealed class JointLosses
{
    private readonly int[] _sharers;

    /// <summary>Bit i of an index says whether the i-th sharer is lost.</summary>
    private readonly double[] _chances;
    private readonly double[] _losses;

    private JointLosses(int[] sharers, double[] chances)
    {
        _sharers = sharers;
        _chances = chances;
        _losses = new double[sharers.Length];
        for (var set = 0; set < chances.Length; set++)
        {
            for (var sharer = 0; sharer < sharers.Length; sharer++)
            {
                _losses[sharer] = Math.Min(1, _losses[sharer] + (IsLost(set, sharer) ? chances[set] : 0));
            }
        }
    }

    /// <summary>The distribution for a system with no store.</summary>
    public static JointLosses None { get; } = new(sharers: [], chances: [1]);

    public bool IsEmpty => _sharers.Length == 0;

    /// <param name="sharers">The blocks' places in the model.</param>
    public static JointLosses OfStore(int stock, double initialReliability, int[] sharers, SpareDemand[] demands) =>
        sharers.Length == 0 ? None : new(sharers, StoreOutcomes.Of(stock, initialReliability, demands));

    /// <summary>Joins the distributions of separate stores, which are independent.</summary>
    public static JointLosses OfAll(IEnumerable<JointLosses> stores) => stores.Aggregate(None, Join);

    public bool Covers(int block) => _sharers.Contains(block);

    /// <summary>The probability that a sharer is lost, or null for any other block.</summary>
    public double? LossOf(int block) => Array.IndexOf(_sharers, block) is >= 0 and var sharer ? _losses[sharer] : null;

    /// <summary>Overwrites the sharers' entries among all blocks' failure probabilities.</summary>
    public void WriteLosses(Span<double> blockFailure)
    {
        for (var sharer = 0; sharer < _sharers.Length; sharer++)
        {
            blockFailure[_sharers[sharer]] = _losses[sharer];
        }
    }

    /// <summary>Lists the cases that can occur. Within each, the events are independent.</summary>
    public IEnumerable<LossCase> Cases(double[] events)
    {
        for (var set = 0; set < _chances.Length; set++)
        {
            if (_chances[set] > 0)
            {
                yield return new LossCase(_chances[set], EventsGiven(set, events));
            }
        }
    }

    /// <summary>The probability that every one of some events occurs.</summary>
    public double ChanceOfAll(int[] members, double[] events)
    {
        var ofOthers = members
            .Where(member => !Covers(member))
            .Aggregate(1.0, (product, member) => product * events[member]);
        int[] sharers = [.. members.Where(Covers).Select(member => Array.IndexOf(_sharers, member))];
        var ofSharers = 0.0;
        for (var set = 0; set < _chances.Length; set++)
        {
            var chance = _chances[set];
            foreach (var sharer in sharers)
            {
                chance *= EventGiven(IsLost(set, sharer), _losses[sharer], events[_sharers[sharer]]);
            }

            ofSharers += chance;
        }

        return ofOthers * ofSharers;
    }

    /// <inheritdoc cref="Diagram.Evaluate"/>
    public (double True, double False) Evaluate(Diagram diagram, ReadOnlySpan<double> events, Span<double> slopes)
    {
        if (IsEmpty)
        {
            return diagram.Evaluate(events, slopes);
        }

        var isTrue = 0.0;
        var isFalse = 0.0;
        var caseSlopes = new double[slopes.Length];
        slopes.Clear();
        foreach (var (weight, given) in Cases([.. events]))
        {
            var result = diagram.Evaluate(given, caseSlopes);
            isTrue += weight * result.True;
            isFalse += weight * result.False;
            for (var index = 0; index < slopes.Length; index++)
            {
                slopes[index] += weight * caseSlopes[index];
            }
        }

        // The weights add up to 1 but for the error of quadrature, and what is certain must come out as certain.
        var total = isTrue + isFalse;
        return (isTrue / total, isFalse / total);
    }

    private static bool IsLost(int set, int sharer) => ((set >> sharer) & 1) == 1;

    private static JointLosses Join(JointLosses first, JointLosses second)
    {
        if (first.IsEmpty)
        {
            return second;
        }

        var chances = second._chances.SelectMany(high => first._chances.Select(low => high * low));
        return new JointLosses([.. first._sharers, .. second._sharers], [.. chances]);
    }

    private static double EventGiven(bool isLost, double loss, double eventProbability)
    {
        if (eventProbability >= 1)
        {
            return 1;
        }

        if (isLost)
        {
            return eventProbability < loss ? eventProbability / loss : 1;
        }

        return eventProbability > loss ? (eventProbability - loss) / (1 - loss) : 0;
    }

    private double[] EventsGiven(int set, double[] events)
    {
        var given = (double[])events.Clone();
        for (var sharer = 0; sharer < _sharers.Length; sharer++)
        {
            var block = _sharers[sharer];
            given[block] = EventGiven(IsLost(set, sharer), _losses[sharer], events[block]);
        }

        return given;
    }
}
