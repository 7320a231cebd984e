#!/usr/bin/env bash
# Builds the first release's engine, with the adapter that drives it, into the folder given.
set -euo pipefail
release=e475492
out=$(realpath -m "${1:?usage: build.sh FOLDER}")
here=$(cd "$(dirname "$0")" && pwd)
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

git -C "$here/../../.." archive "$release" | tar -x -C "$tree"
mkdir "$tree/adapter"
cp "$here/ReleasedEngine.cs" "$tree/adapter/"

# The release shows its internals to an assembly of this name.
cat > "$tree/adapter/Adapter.csproj" <<'PROJECT'
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <AssemblyName>Sparewatch.Bench</AssemblyName>
    <EnableDynamicLoading>true</EnableDynamicLoading>
  </PropertyGroup>
  <ItemGroup>
    <ProjectReference Include="../src/Ingest/Ingest.csproj" />
  </ItemGroup>
</Project>
PROJECT
dotnet build "$tree/adapter" -c Release -o "$out" -v quiet -p:RunAnalyzers=false -p:EnforceCodeStyleInBuild=false
