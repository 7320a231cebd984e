using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>Estimates a parameter's expected value from its samples.</summary>
/// <remarks>
/// The estimate is a robust, exponentially weighted mean whose weights fade with time, not with the number of samples.
/// A sample far outside the usual scatter is held back as an outlier. If outliers persist on one side, the mean starts
/// again from them. A CUSUM test finds residuals that keep one sign, and then cuts the weight of the past, so that the
/// mean keeps up with a ramp. The constants are tuned.
/// </remarks>
internal sealed class ExpectedValueFilter
{
    /// <summary>The mean is chosen from this many first samples, so that one wild sample cannot set it.</summary>
    private const int WarmUpSamples = 3;

    /// <summary>A sample is held back if it is further than this from the mean.</summary>
    private const double OutlierSigmas = 5;

    /// <summary>
    /// A residual is clipped to this size, so that one sample moves the mean and the variance little.
    /// </summary>
    private const double ClipSigmas = 2.5;

    /// <summary>The past keeps this share of its weight after any gap, so one sample never outweighs it.</summary>
    private const double MinKeptShare = 0.6;

    /// <summary>Samples of one burst share their errors, so more than this many add no certainty.</summary>
    private const double MaxIndependentSamples = 16;

    /// <summary>The CUSUM's allowance: the part of each residual that is put down to noise.</summary>
    private const double CusumSlackSigmas = 0.6;

    /// <summary>The CUSUM's threshold, past which the samples are taken to follow a ramp.</summary>
    private const double CusumLimitSigmas = 8;

    /// <summary>The variance is averaged over about this many samples.</summary>
    private const int VarianceWindowSamples = 30;

    [JsonPropertyName("mean")]
    public double Mean { get; set; }

    /// <summary>How many samples the mean is worth.</summary>
    [JsonPropertyName("weight")]
    public double Weight { get; set; }

    [JsonPropertyName("variance")]
    public double Variance { get; set; }

    /// <summary>The number of samples so far, up to <see cref="VarianceWindowSamples"/>.</summary>
    [JsonPropertyName("seen")]
    public int SampleCount { get; set; }

    /// <summary>The time of the last sample.</summary>
    [JsonPropertyName("at")]
    public DateTime At { get; set; }

    /// <summary>The signed running sum of the residuals beyond what noise explains, in standard deviations.</summary>
    [JsonPropertyName("lean")]
    public double Cusum { get; set; }

    /// <summary>
    /// The number of samples in a row that were held back. It is negative if they were below the mean.
    /// </summary>
    [JsonPropertyName("held")]
    public int HeldCount { get; set; }

    [JsonPropertyName("held_since")]
    public DateTime HeldSince { get; set; }

    /// <summary>
    /// The held sample that is nearest to the mean. All the held samples reached at least this level.
    /// </summary>
    [JsonPropertyName("held_level")]
    public double HeldLevel { get; set; }

    /// <summary>Returns the standard error of the mean at the last sample.</summary>
    public double Uncertainty() => Math.Sqrt(Variance / Math.Clamp(Weight, 1, MaxIndependentSamples));

    /// <param name="memory">The time over which a sample's weight fades.</param>
    /// <param name="minScatter">
    /// A floor for the scatter, since a coarse converter can read one value for months.
    /// </param>
    /// <param name="freezeScatter">
    /// Leaves the variance as it is. A long run of held samples would otherwise widen it until they passed for noise.
    /// </param>
    public void Add(
        double value,
        DateTime time,
        Parameter parameter,
        double nominal,
        TimeSpan memory,
        double minScatter,
        bool freezeScatter
    )
    {
        if (SampleCount < WarmUpSamples)
        {
            WarmUp(value, time, nominal);
            return;
        }

        var scatter = double.MaxNative(Math.Sqrt(Variance), minScatter);
        var residual = value - Mean;
        var elapsedTicks = Math.Max(0, (time - At).Ticks);
        var keptShare = double.MaxNative(MinKeptShare, memory.Ticks / (double)(memory.Ticks + elapsedTicks));
        var clipped = double.ClampNative(residual, -ClipSigmas * scatter, ClipSigmas * scatter);
        Weight = (Weight * keptShare) + 1;
        At = time;
        SampleCount = Math.Min(SampleCount + 1, VarianceWindowSamples);
        if (!freezeScatter)
        {
            // An orbit's swing is part of the scatter, so the variance must span whole orbits.
            var windowSamples = parameter.Period is null ? SampleCount : Math.Max(SampleCount, Weight);
            Variance += ((clipped * clipped) - Variance) / windowSamples;
        }

        if (Math.Abs(residual) > OutlierSigmas * scatter)
        {
            HoldBack(value, time, Math.Sign(residual), parameter.Persistence);
            return;
        }

        HeldCount = 0;
        if (parameter.Period is null)
        {
            FollowRamp(clipped / scatter);
        }

        Mean += clipped / Weight;
    }

    /// <summary>
    /// Starts the mean at whichever of the first samples is nearest to nominal, since all of them reached that level.
    /// </summary>
    private void WarmUp(double value, DateTime time, double nominal)
    {
        if (SampleCount == 0 || Math.Abs(value - nominal) < Math.Abs(Mean - nominal))
        {
            Mean = value;
        }

        SampleCount++;
        Weight = SampleCount;
        At = time;
    }

    /// <summary>Counts an outlier, and restarts the mean once outliers on one side have persisted.</summary>
    private void HoldBack(double value, DateTime time, int side, Persistence persistence)
    {
        if (Math.Sign(HeldCount) != side)
        {
            HeldCount = 0;
            HeldSince = time;
            HeldLevel = value;
        }

        HeldCount += side;
        HeldLevel = side > 0 ? Math.Min(HeldLevel, value) : Math.Max(HeldLevel, value);
        if (Math.Abs(HeldCount) >= persistence.Samples && time - HeldSince >= persistence.Duration)
        {
            Mean = HeldLevel;
            Weight = 1;
            HeldCount = 0;
            Cusum = 0;
        }
    }

    /// <summary>
    /// Updates the CUSUM with a residual in standard deviations, and shortens the memory if it finds a ramp.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowRamp(double residual)
    {
        // The side is 1 or -1, and -1 for zero. It is computed without a branch, which noise would make unpredictable.
        var side = -Math.CopySign(1, 0 - residual);
        var sumOnThisSide = double.MaxNative(side * Cusum, 0);
        Cusum = side * double.MaxNative(sumOnThisSide + Math.Abs(residual) - CusumSlackSigmas, 0);
        if (Math.Abs(Cusum) > CusumLimitSigmas)
        {
            Weight = Math.Min(Weight, WarmUpSamples);
            Cusum = 0;
        }
    }
}
