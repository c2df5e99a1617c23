// This program writes the disk from every SBC, and then echoes a line on the serial line.
package main

import (
	"bytes"
	"fmt"
	"log"
	"time"

	"github.com/concurrent-c/backplane/drivers"
	"github.com/concurrent-c/backplane/tasks"
)

const clients, each = 8, 40

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// client fills each of its sectors with the low byte of the sector's number.
func client(t *tasks.Task, first int64) tasks.None {
	disk, err := drivers.OpenDisk(t)
	check(err)
	for sector := first; sector < clients*each; sector += clients {
		check(disk.Write(t, sector, bytes.Repeat([]byte{byte(sector)}, drivers.SectorSize)))
	}
	return tasks.None{}
}

func main() {
	log.SetFlags(0)
	tasks.Run(func(t *tasks.Task) {
		disk, err := drivers.OpenDisk(t)
		check(err)
		for i := range clients {
			_, err := tasks.Spawn(t, client, int64(i), tasks.OnSBC(i))
			check(err)
		}
		fmt.Println(disk.Write(t, disk.Sectors(), make([]byte, drivers.SectorSize)))
		fmt.Println(disk.Read(t, 0, make([]byte, 1)))
		fmt.Println(tasks.Associate(t, drivers.DiskIRQ, tasks.Trans[tasks.None, tasks.None]{}))
	})
	tasks.Run(func(t *tasks.Task) {
		disk, err := drivers.OpenDisk(t)
		check(err)
		whole := make([]byte, disk.Sectors()*drivers.SectorSize)
		check(disk.Read(t, 0, whole))
		check(disk.Write(t, 0, whole))
		check(disk.Flush(t))
		fmt.Println(disk.Sectors(), whole[100*drivers.SectorSize])

		line, err := drivers.OpenSerial(t)
		check(err)
		var text []byte
		for buffer := make([]byte, 100); !bytes.HasSuffix(text, []byte("\n")); {
			n, err := line.Read(t, buffer)
			check(err)
			text = append(text, buffer[:n]...)
		}
		check(line.Write(t, text))
		fmt.Println(line.ReadWithin(t, time.Millisecond, text))
	})
}
