package pipeline

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"crslp/internal/atomicfile"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/gtfs"
)

//go:embed samples
var samples embed.FS

// sampleConfig is the config file's name in both samples.
const sampleConfig = "study.yaml"

// Init writes a commented config and small tables that run as they are, and
// returns the config's path. In a folder of CHALET's input it writes the config for that. It overwrites nothing.
func Init(dir string) (string, error) {
	if path := filepath.Join(dir, sampleConfig); config.IsChalet(dir) {
		text, err := config.FromChalet(dir)
		if _, errThere := os.Lstat(path); errThere == nil {
			return "", fmt.Errorf("%s exists already; move it away", path)
		} else if err != nil {
			return "", err
		}
		return path, atomicfile.WriteBytes(path, text)
	}
	entries, err := samples.ReadDir("samples/starter")
	if err != nil {
		return "", err
	}
	for _, entry := range entries {
		if _, err := os.Lstat(filepath.Join(dir, entry.Name())); err == nil {
			return "", fmt.Errorf("%s exists already; choose another folder, or move it away", filepath.Join(dir, entry.Name()))
		}
	}
	return filepath.Join(dir, sampleConfig), errors.Join(unpack("starter", dir), writeSchema(dir))
}

// InitFromFeed writes a study of the buses in a GTFS feed that runs as it is, with a copy of the feed, and returns the config's path. It overwrites nothing.
func InitFromFeed(feed, dir string) (string, error) {
	read, err := gtfs.Read(feed, time.Time{})
	if err != nil {
		return "", err
	}
	content, err := os.ReadFile(feed)
	if err != nil {
		return "", err
	}
	path, copied := filepath.Join(dir, sampleConfig), filepath.Join(dir, "gtfs.zip")
	there, errThere := os.ReadFile(copied)
	if _, err := os.Lstat(path); err == nil {
		return "", fmt.Errorf("%s exists already; choose another folder, or move it away", path)
	}
	if errThere == nil && !bytes.Equal(there, content) {
		return "", fmt.Errorf("%s exists already, and is another feed; choose another folder, or move it away", copied)
	}
	text, err := samples.ReadFile("samples/feed/study.yaml")
	if err != nil {
		return "", err
	}
	date := "null"
	if !read.Date.IsZero() {
		date = read.Date.Format(time.DateOnly)
	}
	if err := atomicfile.WriteBytes(copied, content); err != nil {
		return "", err
	}
	return path, errors.Join(atomicfile.WriteBytes(path, bytes.Replace(text, []byte("YYYY-MM-DD"), []byte(date), 1)), writeSchema(dir))
}

// Schema returns a JSON Schema of the config, with which editors complete and check its keys.
func Schema() ([]byte, error) { return config.Schema() }

// writeSchema puts it where the starter's first line points, unless a file is there.
func writeSchema(dir string) error {
	path := filepath.Join(dir, "study.schema.json")
	if _, err := os.Lstat(path); err == nil {
		return nil
	}
	schema, err := Schema()
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, schema)
}

// Demo writes the built-in Delaware study to Out/demo-inputs and runs it. It ignores options.Config.
func Demo(ctx context.Context, options Options) error {
	dir, err := DemoInputs(options.Out)
	if err != nil {
		return err
	}
	options.Config = filepath.Join(dir, sampleConfig)
	return Run(ctx, Report, options)
}

// DemoInputs writes the built-in studies' files under an output folder, and returns their own.
func DemoInputs(out string) (string, error) {
	dir := filepath.Join(out, "demo-inputs")
	return dir, unpack("demo", dir)
}

func unpack(sample, dir string) error {
	return fs.WalkDir(samples, path.Join("samples", sample), func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := samples.ReadFile(name)
		if err != nil {
			return err
		}
		return atomicfile.WriteBytes(filepath.Join(dir, entry.Name()), content)
	})
}
