namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>Delivers a run's samples and events again, as another network would have.</summary>
internal static class Delivery
{
    /// <summary>
    /// Each channel lags by its own amount but stays in order; events overtake each other; some come twice.
    /// </summary>
    public static List<Input> Disorder(List<Input> inputs, TimeSpan longestDelay, Random random)
    {
        TimeSpan AnyDelay() => TimeSpan.FromMilliseconds(random.NextInt64((long)longestDelay.TotalMilliseconds));

        var lags = new Dictionary<string, TimeSpan>();
        var latest = new Dictionary<string, DateTime>();
        var delivered = new List<Input>();
        foreach (var input in inputs)
        {
            var arrival = input.Arrival + AnyDelay();
            if (input is SampleInput { Sample.Channel: var channel })
            {
                if (!lags.TryGetValue(channel, out var lag) || random.OneIn(50))
                {
                    lags[channel] = lag = random.OneIn(2) ? TimeSpan.Zero : AnyDelay();
                }

                arrival = new[] { input.Arrival + lag, latest.GetValueOrDefault(channel) }.Max();
                latest[channel] = arrival;
            }

            delivered.Add(input with { Arrival = arrival });
            if (random.OneIn(input is EventInput ? 2 : 20))
            {
                delivered.Add(input with { Arrival = arrival + AnyDelay() });
            }
        }

        return [.. delivered.OrderBy(input => input.Arrival)];
    }

    public static Run Play(Design design, IEnumerable<Input> inputs, DateTime end, Func<bool> restarts = null)
    {
        var run = new Run(design);
        foreach (var input in inputs)
        {
            run.Take(input);
            if (restarts?.Invoke() == true)
            {
                run.Restart();
            }
        }

        run.End(end);
        return run;
    }
}
