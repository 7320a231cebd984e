using Sparewatch.Core.Derived;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Gives the results of an asset's derived channels to the parameters, modes and blocks that use them.</summary>
internal sealed class DerivedIntake(AssetEngine asset, CompiledModel compiled) : IDerivedSink
{
    public void NoteChange()
    {
        asset.Scheduler.RequestStaleCheck();
        asset.Scheduler.RequestAssessment();
    }

    public void Add(DerivedMonitor channel, in DerivedResult result)
    {
        var route = compiled.Routes[channel.Name];
        foreach (var block in route.UseOf)
        {
            var hasChanged = asset.Blocks[block].Use!.Add(result);
            FollowUse(asset.Blocks[block], result.Time, hasChanged);
        }

        if (route.IsSelector)
        {
            TakeSelector(channel, route, result);
        }

        TakeValue(channel, route, result);
    }

    public void AddLate(DerivedMonitor channel, in DerivedResult result)
    {
        if (!result.Value.HasValue)
        {
            return;
        }

        var route = compiled.Routes[channel.Name];
        if (route.IsSelector && result.Time < asset.State.Modes[channel.Name].At)
        {
            asset.State.Modes[channel.Name].Add(WordOf(channel, result));
        }

        TakeValue(channel, route, result);
    }

    public void Revise(DerivedMonitor channel, List<DerivedResult> results, int addedTimes)
    {
        var route = compiled.Routes[channel.Name];
        foreach (var block in route.UseOf)
        {
            ReviseUse(asset.Blocks[block], results);
        }

        if (route.IsSelector)
        {
            ReviseSelector(channel, route, results);
        }

        // Results after the last one that the parameters have had are new to them.
        var lastAt = route.Parameters.Max(place => ParameterAt(place).State.LastAt) ?? default;
        var replacing = results
            .Where(result => result.Time <= lastAt && !result.Value.IsAbsent)
            .Select(result => SampleOf(channel, route, result))
            .ToList();
        if (replacing.Count > 0)
        {
            ReplaceSamples(route, replacing, replacedCount: replacing.Count - addedTimes);
            replacing.ForEach(sample => Publish(sample, expected: double.NaN));
        }

        foreach (var result in results.Where(result => result.Time > lastAt))
        {
            TakeValue(channel, route, result);
        }
    }

    /// <summary>A word where a number is needed is as invalid as a division by zero.</summary>
    private static Sample SampleOf(DerivedMonitor channel, ChannelRoute route, in DerivedResult result)
    {
        var value = route.IsNumeric && !result.Value.IsNumber ? ChannelValue.Invalid : result.Value;
        return value.ToSample(channel.Name, result.Time);
    }

    private static Sample WordOf(DerivedMonitor channel, in DerivedResult result)
    {
        var value = result.Value.HasValue ? result.Value : ChannelValue.Of(DerivedChannel.NoValue);
        return value.ToSample(channel.Name, result.Time);
    }

    private ParameterMonitor ParameterAt((int Block, int Place) at) => asset.Blocks[at.Block].Channels[at.Place];

    private void TakeValue(DerivedMonitor channel, ChannelRoute route, in DerivedResult result)
    {
        if (result.Value.IsAbsent || channel.Derivation.Channel.IsHidden)
        {
            return;
        }

        var sample = SampleOf(channel, route, result);
        Publish(sample, asset.Samples.TakeDerived(route, sample).Expected);
    }

    private void TakeSelector(DerivedMonitor channel, ChannelRoute route, in DerivedResult result)
    {
        var word = WordOf(channel, result);
        var wordBefore = asset.State.Modes[channel.Name].Word;
        asset.Samples.TryTakeSelector(route, word);

        // InfluxDB draws a context's limits, and needs only its changes for that.
        if (channel.Derivation.Channel.IsHidden && word.Text != wordBefore && result.Value.HasValue)
        {
            Publish(word, expected: double.NaN);
        }
    }

    private void ReviseSelector(DerivedMonitor channel, ChannelRoute route, List<DerivedResult> results)
    {
        var mode = asset.State.Modes[channel.Name];
        var wordBefore = mode.Word;
        mode.RetractFrom(results[0].Time);
        results.ForEach(result => mode.Add(WordOf(channel, result)));
        foreach (var place in route.ModeOf)
        {
            var wasJudgedAgain = ParameterAt(place).Revision.Reclassify(results[0].Time);
            FollowRevision(asset.Blocks[place.Block], wasJudgedAgain);
        }

        foreach (var block in route.ActiveUnitOf)
        {
            asset.Events.FollowActiveChannel(asset.Blocks[block], previousSampleAt: results[0].Time);
        }

        if (channel.Derivation.Channel.IsHidden && mode.Word != wordBefore && mode.Word != DerivedChannel.NoValue)
        {
            Publish(new Sample(channel.Name, mode.Starts[^1].Time, 0, mode.Word), expected: double.NaN);
        }

        asset.Scheduler.RequestStaleCheck();
    }

    private void ReplaceSamples(ChannelRoute route, List<Sample> samples, int replacedCount)
    {
        foreach (var place in route.Parameters)
        {
            var wasJudgedAgain = ParameterAt(place).Revision.Replace(samples, replacedCount);
            FollowRevision(asset.Blocks[place.Block], wasJudgedAgain);
        }
    }

    private void ReviseUse(BlockMonitor block, List<DerivedResult> results)
    {
        var use = block.Use!;
        var before = use.Record.Changes.ToList();
        use.Record.RetractFrom(results[0].Time);
        results.ForEach(result => use.Add(result));
        FollowUse(block, results[0].Time, hasChanged: !before.SequenceEqual(use.Record.Changes));
    }

    private void FollowUse(BlockMonitor block, DateTime from, bool hasChanged)
    {
        foreach (var parameter in block.Channels)
        {
            var wasJudgedAgain = parameter.Revision.Reclassify(from);
            FollowRevision(block, wasJudgedAgain);
            if (wasJudgedAgain && parameter.State.RunClass.Use != Use.InUse && parameter.IsCurrent)
            {
                CutTrend(block, parameter, Times.Later(from, parameter.State.RunFrom));
            }
        }

        if (hasChanged || block.State.LastPublished is { Stale: true })
        {
            NoteChange();
        }
    }

    /// <summary>The samples that came ahead of the news that their block had stopped show no wear.</summary>
    private void CutTrend(BlockMonitor block, ParameterMonitor parameter, DateTime from)
    {
        if (block.Forecaster.CutFrom(parameter.Index, from))
        {
            block.Forecaster.Update(asset.State.Now);
        }
    }

    private void FollowRevision(BlockMonitor block, bool wasJudgedAgain)
    {
        if (wasJudgedAgain)
        {
            asset.Supplies.Update(block);
            asset.Scheduler.RequestAssessment();
        }
    }

    private void Publish(in Sample sample, double expected)
    {
        if (!double.IsNaN(sample.Value))
        {
            asset.OnSampleDerived?.Invoke(asset.Id, sample, expected, timestampOrdinal: 0);
        }
    }
}
