using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>
/// A parameter's expected value: a mean whose memory fades with time, not with the number of samples. A sample far outside the
/// usual scatter is held back; it is a spike unless such samples persist, and then the mean starts again from them. Where the
/// residuals keep one sign the memory is cut short, so that the mean keeps up with a ramp.
/// </summary>
internal sealed class ExpectedValueFilter
{
    private const int WarmUp = 3;
    private const double Gate = 5;
    private const double Clip = 2.5;

    /// <summary>However long the gap, one sample never outweighs what was known.</summary>
    private const double MinKept = 0.6;

    /// <summary>Samples of one burst share their errors, so more than this many add no certainty.</summary>
    private const double MaxIndependent = 16;

    private const double LeanAllowed = 0.6;
    private const double LeanLimit = 8;
    private const double ScatterMemory = 30;

    [JsonPropertyName("mean")]
    public double Mean { get; set; }

    /// <summary>How many samples the mean is worth.</summary>
    [JsonPropertyName("weight")]
    public double Weight { get; set; }

    [JsonPropertyName("variance")]
    public double Variance { get; set; }

    [JsonPropertyName("seen")]
    public int Seen { get; set; }

    [JsonPropertyName("at")]
    public DateTime At { get; set; }

    /// <summary>The running sum of residuals beyond what noise explains, with their sign.</summary>
    [JsonPropertyName("lean")]
    public double Lean { get; set; }

    /// <summary>The samples in a row that were held back, with their side as the sign.</summary>
    [JsonPropertyName("held")]
    public int Held { get; set; }

    [JsonPropertyName("held_since")]
    public DateTime HeldSince { get; set; }

    /// <summary>The held sample nearest the mean: the level that all of them vouch for.</summary>
    [JsonPropertyName("held_level")]
    public double HeldLevel { get; set; }

    /// <summary>The uncertainty of the mean, at its last sample.</summary>
    public double Uncertainty() => Math.Sqrt(Variance / Math.Clamp(Weight, 1, MaxIndependent));

    /// <param name="memory">The time over which a sample's weight fades.</param>
    /// <param name="leastScatter">A floor for the scatter, since a coarse converter can read one value for months.</param>
    /// <param name="keepScatter">Otherwise a long run of held samples would widen the scatter until they passed for noise.</param>
    public void Add(
        double value,
        DateTime time,
        Parameter parameter,
        double nominal,
        TimeSpan memory,
        double leastScatter,
        bool keepScatter
    )
    {
        if (Seen < WarmUp)
        {
            Begin(value, time, nominal);
            return;
        }

        var scatter = double.MaxNative(Math.Sqrt(Variance), leastScatter);
        var residual = value - Mean;
        var kept = double.MaxNative(MinKept, memory.Ticks / (double)(memory.Ticks + Math.Max(0, (time - At).Ticks)));
        var clipped = double.ClampNative(residual, -Clip * scatter, Clip * scatter);
        Weight = (Weight * kept) + 1;
        At = time;

        // An orbit's swing belongs to the scatter, which must therefore remember whole orbits.
        Seen = Math.Min(Seen + 1, (int)ScatterMemory);
        Variance += keepScatter
            ? 0
            : ((clipped * clipped) - Variance) / (parameter.Period is null ? Seen : Math.Max(Seen, Weight));
        if (Math.Abs(residual) > Gate * scatter)
        {
            Hold(value, time, Math.Sign(residual), parameter.Persistence);
            return;
        }

        Held = 0;
        if (parameter.Period is null)
        {
            FollowLean(clipped / scatter);
        }

        Mean += clipped / Weight;
    }

    /// <summary>The mean starts as the first samples' nearest to nominal: the level that all of them vouch for.</summary>
    private void Begin(double value, DateTime time, double nominal)
    {
        Mean = Seen == 0 || Math.Abs(value - nominal) < Math.Abs(Mean - nominal) ? value : Mean;
        Weight = ++Seen;
        At = time;
    }

    private void Hold(double value, DateTime time, int side, Persistence persistence)
    {
        if (Math.Sign(Held) != side)
        {
            Held = 0;
            HeldSince = time;
            HeldLevel = value;
        }

        Held += side;
        HeldLevel = side > 0 ? Math.Min(HeldLevel, value) : Math.Max(HeldLevel, value);
        if (Math.Abs(Held) >= persistence.Samples && time - HeldSince >= persistence.Duration)
        {
            Mean = HeldLevel;
            Weight = 1;
            Held = 0;
            Lean = 0;
        }
    }

    private void FollowLean(double residual)
    {
        // The sign of noise cannot be predicted, so a branch on it is slow.
        var side = -Math.CopySign(1, 0 - residual);
        Lean = side * double.MaxNative(double.MaxNative(side * Lean, 0) + Math.Abs(residual) - LeanAllowed, 0);
        if (Math.Abs(Lean) > LeanLimit)
        {
            Weight = Math.Min(Weight, WarmUp);
            Lean = 0;
        }
    }
}
