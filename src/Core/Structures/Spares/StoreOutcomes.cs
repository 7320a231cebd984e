namespace Sparewatch.Core.Structures.Spares;

/// <summary>Computes, for each set of a store's sharers, the probability that just those blocks are lost.</summary>
/// <remarks>
/// With an endless store the blocks would draw independently. The real store is the same until its last working spare
/// goes, and a block is lost if it needs one after that. So the result is an integral over the time of that draw. At
/// each time, a block's numbers of draws are the coefficients of a polynomial, and the product of the polynomials
/// counts the draws of all blocks together. docs/methods/spares.md derives this.
/// </remarks>
internal sealed class StoreOutcomes
{
    private readonly int _stock;
    private readonly SpareDemand[] _demands;

    /// <summary>The probability of each number of spares that would start.</summary>
    private readonly double[] _working;
    private readonly double[] _chances;

    private StoreOutcomes(int stock, double initialReliability, SpareDemand[] demands)
    {
        _stock = stock;
        _demands = demands;
        _working = StandbyFormulas.NumberStarting(stock, initialReliability);
        _chances = new double[1 << demands.Length];
    }

    /// <returns>The probability of each set. Bit i of its index says whether the i-th sharer is lost.</returns>
    public static double[] Of(int stock, double initialReliability, SpareDemand[] demands)
    {
        var outcomes = new StoreOutcomes(stock, initialReliability, demands);
        outcomes.AddNoWorkingSpare();
        if (stock > 0)
        {
            outcomes.AddEmptiedAtOnce(byPriority: true);
            outcomes.AddEmptiedAtOnce(byPriority: false);
            outcomes.AddEmptiedLater();
            outcomes.AddNeverEmptied();
        }

        return outcomes._chances;
    }

    private void AddNoWorkingSpare()
    {
        var ownUnits = Array.ConvertAll(_demands, demand => demand.OwnUnits);
        for (var set = 0; set < _chances.Length; set++)
        {
            var chance = _working[0];
            for (var sharer = 0; sharer < ownUnits.Length; sharer++)
            {
                chance *= ((set >> sharer) & 1) == 1 ? ownUnits[sharer].Lost : ownUnits[sharer].Lasts;
            }

            _chances[set] += chance;
        }
    }

    /// <param name="byPriority">Whether it is the turn of the blocks that go first, or of the rest.</param>
    private void AddEmptiedAtOnce(bool byPriority)
    {
        if (!Array.Exists(_demands, demand => demand.HasPriority == byPriority && demand.AtOnce > 0))
        {
            return;
        }

        DrawCounts CountsOf(SpareDemand demand, double progress)
        {
            if (demand.HasPriority == byPriority)
            {
                return demand.AtStart(progress, isDrawing: true, _stock);
            }

            return demand.AtStart(progress: demand.HasPriority ? 1 : 0, isDrawing: false, _stock);
        }

        foreach (var (progress, weight) in GaussPoints.Of(GaussPoints.ExactFor(_demands.Length)))
        {
            AddEmptiedAt(Array.ConvertAll(_demands, demand => CountsOf(demand, progress)), weight);
        }
    }

    private void AddEmptiedLater()
    {
        var from = 0.0;
        foreach (var to in _demands.SelectMany(demand => demand.PanelEnds).Distinct().Order())
        {
            var points = _demands.Max(demand => demand.PointsWithin(from, to, _demands.Length));
            foreach (var (place, weight) in GaussPoints.Of(points))
            {
                var share = double.Lerp(from, to, place);
                AddEmptiedAt(Array.ConvertAll(_demands, demand => demand.At(share, _stock)), weight * (to - from));
            }

            from = to;
        }
    }

    private void AddNeverEmptied()
    {
        var totalDraws = _demands.Select(demand => demand.At(share: 1, _stock).Lasts).Aggregate(Product);
        var fewerDraws = 0.0;
        for (var working = 1; working <= _stock; working++)
        {
            fewerDraws += totalDraws[working - 1];
            _chances[0] += _working[working] * fewerDraws;
        }
    }

    /// <summary>
    /// Adds one point of the integral. Two halves of the sharers are multiplied out, and then paired.
    /// </summary>
    private void AddEmptiedAt(DrawCounts[] counts, double weight)
    {
        var half = counts.Length / 2;
        var lowSets = SetsOf(counts.AsSpan(..half));
        var highSets = SetsOf(counts.AsSpan(half..));
        for (var high = 0; high < highSets.Count; high++)
        {
            var emptiesIfLowDraws = EmptiesAfter(highSets[high].Drawn);
            var emptiesIfHighDraws = EmptiesAfter(highSets[high].Drawing);
            for (var low = 0; low < lowSets.Count; low++)
            {
                var (drawn, drawing) = lowSets[low];
                var density = 0.0;
                for (var draws = 0; draws <= _stock; draws++)
                {
                    density += (drawing[draws] * emptiesIfLowDraws[draws]) + (drawn[draws] * emptiesIfHighDraws[draws]);
                }

                _chances[(high << half) | low] += weight * density;
            }
        }
    }

    /// <summary>Gives the total draws of some blocks, for each set of them that may be lost.</summary>
    private List<TotalDraws> SetsOf(ReadOnlySpan<DrawCounts> blocks)
    {
        var none = new TotalDraws(new double[_stock + 1], new double[_stock + 1]);
        none.Drawn[0] = 1;
        List<TotalDraws> sets = [none];
        foreach (var block in blocks)
        {
            var ifLasts = sets.ConvertAll(set => Join(set, block.Lasts, block.DrawsAndLasts));
            var ifLost = sets.ConvertAll(set => Join(set, block.Lost, block.DrawsAndIsLost));
            sets = [.. ifLasts, .. ifLost];
        }

        return sets;
    }

    private TotalDraws Join(TotalDraws others, double[] drawn, double[] drawing)
    {
        var eitherDrawing = Product(others.Drawing, drawn);
        AddProduct(others.Drawn, drawing, eitherDrawing);
        return new TotalDraws(Product(others.Drawn, drawn), eitherDrawing);
    }

    /// <summary>For each number of other draws, the chance that they and these use just the working spares.</summary>
    private double[] EmptiesAfter(double[] draws)
    {
        var empties = new double[_stock + 1];
        for (var others = 0; others <= _stock; others++)
        {
            for (var own = 0; others + own <= _stock; own++)
            {
                empties[others] += draws[own] * _working[others + own];
            }
        }

        return empties;
    }

    private double[] Product(double[] first, double[] second)
    {
        var product = new double[_stock + 1];
        AddProduct(first, second, product);
        return product;
    }

    private void AddProduct(double[] first, double[] second, double[] sum)
    {
        for (var i = 0; i <= _stock; i++)
        {
            for (var j = 0; i + j <= _stock; j++)
            {
                sum[i + j] += first[i] * second[j];
            }
        }
    }

    /// <param name="Drawn">The probability of each total so far.</param>
    /// <param name="Drawing">The density with which one of the blocks brings the total to that number now.</param>
    private readonly record struct TotalDraws(double[] Drawn, double[] Drawing);
}
